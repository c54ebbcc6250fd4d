import type { z } from "zod";
import type { PreparedTransaction } from "../chains/transactions.ts";
import { credential } from "../credential/module.ts";
import { orderbook } from "../orderbook/module.ts";
import { policy } from "../policy/module.ts";
import { rollup } from "../rollup/module.ts";
import { stateRoot } from "../state-root/module.ts";
import { vault } from "../vault/module.ts";
import { verifier } from "../verifier/module.ts";
import { byName } from "./find.ts";
import type { Action, Module, Modules, Read } from "./module.ts";
import type { ModuleName } from "./names.ts";

/** One that is listed here has its routes, OpenAPI entries, client methods, commands and MCP tools. */
const catalogue = {
  verifier,
  vault,
  credential,
  orderbook,
  "state-root": stateRoot,
  rollup,
  policy,
} satisfies Record<ModuleName, Module>;

export const modules: Modules = catalogue;

/** Those with a contract or a program of their own, and so with events. */
export const onChainModules: Modules = Object.fromEntries(Object.entries(modules).filter(([, it]) => it.abi ?? it.idl));

type Catalogue = typeof catalogue;
type Names<Kind extends "actions" | "reads"> = {
  [M in keyof Catalogue]: `${M}/${keyof Catalogue[M][Kind] & string}`;
}[keyof Catalogue];
type Entry<Kind extends "actions" | "reads", Name> = Name extends `${infer M extends keyof Catalogue}/${infer Key}`
  ? Catalogue[M][Kind][Key & keyof Catalogue[M][Kind]]
  : never;

export type ActionName = Names<"actions">;
export type ReadName = Names<"reads">;

export type ActionFields<Name> =
  Entry<"actions", Name> extends Action<infer Shape, infer _> ? z.input<z.ZodObject<Shape>> : never;
export type ActionResult<Name> =
  Entry<"actions", Name> extends Action<infer _, infer Result>
    ? { [Key in keyof Result]: z.output<Result[Key]> }
    : never;
export type PreparedAction<Name> = ActionResult<Name> & { transactions: PreparedTransaction[] };
export type ReadFields<Name> =
  Entry<"reads", Name> extends Read<infer Shape, infer _> ? z.input<z.ZodObject<Shape>> : never;
export type ReadResult<Name> = Entry<"reads", Name> extends Read<infer _, infer Output> ? z.output<Output> : never;

/** By `module/name`. */
export const actions: ReadonlyMap<string, Action> = byName(modules, (module) => module.actions);
export const reads: ReadonlyMap<string, Read> = byName(modules, (module) => module.reads);

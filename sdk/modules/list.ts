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

/** An app's are known only from its manifest. */
type AppName = `${string}/${string}` & {};
/** Nothing for a misspelt name in one of our modules, or for one that is not in kebab case, which no app has. */
type OfApp<Name, T = Record<string, unknown>> = Name extends `${ModuleName}/${string}` | `${string}_${string}`
  ? never
  : Lowercase<Name & string> extends Name
    ? T
    : never;

export type ActionName = Names<"actions"> | AppName;
export type ReadName = Names<"reads"> | AppName;

export type ActionFields<Name> =
  Name extends Names<"actions">
    ? Entry<"actions", Name> extends Action<infer Shape, infer _>
      ? z.input<z.ZodObject<Shape>>
      : never
    : OfApp<Name>;
export type ActionResult<Name> =
  Name extends Names<"actions">
    ? Entry<"actions", Name> extends Action<infer _, infer Result>
      ? { [Key in keyof Result]: z.output<Result[Key]> }
      : never
    : OfApp<Name, object>;
export type PreparedAction<Name> = ActionResult<Name> & { transactions: PreparedTransaction[] };
export type ReadFields<Name> =
  Name extends Names<"reads">
    ? Entry<"reads", Name> extends Read<infer Shape, infer _>
      ? z.input<z.ZodObject<Shape>>
      : never
    : OfApp<Name>;
export type ReadResult<Name> =
  Name extends Names<"reads">
    ? Entry<"reads", Name> extends Read<infer _, infer Output>
      ? z.output<Output>
      : never
    : OfApp<Name>;

/** By `module/name`. */
export const actions: ReadonlyMap<string, Action> = byName(modules, (module) => module.actions);
export const reads: ReadonlyMap<string, Read> = byName(modules, (module) => module.reads);

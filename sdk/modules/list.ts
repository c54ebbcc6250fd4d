import type { z } from "zod";
import type { PreparedTransaction } from "../chains/transactions.ts";
import { credential } from "../credential/module.ts";
import { orderbook } from "../orderbook/module.ts";
import { policy } from "../policy/module.ts";
import { rollup } from "../rollup/module.ts";
import { stateRoot } from "../state-root/module.ts";
import { vault } from "../vault/module.ts";
import { verifier } from "../verifier/module.ts";
import type { Action, Module, Read } from "./module.ts";

const catalogue = { verifier, vault, credential, orderbook, "state-root": stateRoot, rollup } satisfies Record<
  string,
  Module
>;

/** Every module that has a contract and a program. */
export const modules: Record<string, Module> = catalogue;

/** One that is listed here has its routes, OpenAPI entries, client methods, commands and MCP tools. */
const offered = { ...catalogue, policy };

type Catalogue = typeof offered;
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

function byName<T>(pick: (module: Pick<Module, "actions" | "reads">) => Record<string, T>): Map<string, T> {
  const entries = Object.entries(offered).flatMap(([name, module]) =>
    Object.entries(pick(module)).map(([key, value]): [string, T] => [`${name}/${key}`, value]),
  );
  return new Map(entries);
}

/** By `module/name`. */
export const actions: ReadonlyMap<string, Action> = byName((module) => module.actions);
export const reads: ReadonlyMap<string, Read> = byName((module) => module.reads);

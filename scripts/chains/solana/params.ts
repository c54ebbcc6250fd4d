import bs58 from "bs58";
import { z } from "zod";
import type { Ledger } from "./ledger.ts";
import { invalidParams, RpcError } from "./rpc-error.ts";
import { COMMITMENTS, type Commitment } from "./timeline.ts";

export type Method<Result = unknown> = (ledger: Ledger, params: unknown) => Result;

/** A method with positional parameters, each checked by its schema. */
export function method<const Schemas extends readonly z.ZodType[], Result>(
  schemas: Schemas,
  run: (ledger: Ledger, ...params: { -readonly [At in keyof Schemas]: z.output<Schemas[At]> }) => Result,
): Method<Result> {
  return (ledger, params) => {
    if (!Array.isArray(params) || params.length > schemas.length) {
      throw invalidParams(`Invalid params: expected a list of at most ${schemas.length}`);
    }
    const values = schemas.map((schema, at) => {
      const { data, error } = schema.safeParse(params[at]);
      const issue = error?.issues[0];
      if (!issue) return data;
      if (issue.code === "custom") throw invalidParams(issue.message);
      throw invalidParams(`Invalid params: ${[at, ...issue.path].join(".")}: ${issue.message}`);
    });
    return run(ledger, ...(values as never));
  };
}

/** An optional object of options, in which null stands for absent. */
export function options<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  return z.preprocess((value) => {
    if (value === undefined || value === null) return {};
    if (typeof value !== "object" || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).filter(([, field]) => field !== null));
  }, z.object(shape));
}

function base58(size: number): z.ZodString {
  return z.string().superRefine((text, context) => {
    // Decoding takes quadratic time, so what is plainly too long is not decoded.
    const bytes = text.length > size * 1.375 ? [] : bs58.decodeUnsafe(text);
    if (bytes?.length !== size) context.addIssue(`Invalid param: ${bytes ? "WrongSize" : "Invalid"}`);
  });
}

export function listOf<Item extends z.ZodType>(item: Item, max: number): z.ZodType<z.output<Item>[]> {
  const bounded = z.array(z.unknown()).refine((list) => list.length <= max, `Too many inputs provided; max ${max}`);
  return bounded.pipe(z.array(item) as z.ZodType<z.output<Item>[], unknown[]>);
}

export const address = base58(32);
export const blockhash = base58(32);
export const signature = base58(64);
export const unsigned = z.int().nonnegative();
export const commitment = z.enum(COMMITMENTS).default("finalized");
export const atCommitment = { commitment, minContextSlot: unsigned.optional() };

/** The slot whose state answers a request. */
export function slotFor(ledger: Ledger, asked: { commitment: Commitment; minContextSlot?: number }): number {
  const contextSlot = ledger.timeline.slotAt(asked.commitment);
  if (contextSlot < (asked.minContextSlot ?? 0)) {
    throw new RpcError(-32016, "Minimum context slot has not been reached", { contextSlot });
  }
  return contextSlot;
}

/** The Agave release whose answers this server follows. */
export const API_VERSION = "4.1.0";

export function inContext(slot: number, value: unknown): object {
  return { context: { apiVersion: API_VERSION, slot }, value };
}

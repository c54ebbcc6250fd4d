import {
  BorshAccountsCoder,
  type BorshCoder,
  BorshEventCoder,
  BorshInstructionCoder,
  type Idl,
} from "@coral-xyz/anchor";
import type { IdlDefinedFields, IdlType } from "@coral-xyz/anchor/dist/cjs/idl.js";
import { definitionOf, namedFields } from "./idl-values.ts";

const SIZES: Record<string, number> = { bool: 1, pubkey: 32 };

export type Coder = Omit<BorshCoder, "types">;

/** Building one takes milliseconds, and every connection to a chain needs each module's. */
const coders = new WeakMap<Idl, Coder>();

/** Anchor's whole coder would build every type of the IDL, and fail on one that nothing uses. */
export function coderOf(idl: Idl): Coder {
  const coder = coders.get(idl) ?? {
    instruction: new BorshInstructionCoder(idl),
    accounts: new BorshAccountsCoder(idl),
    events: new BorshEventCoder(idl),
  };
  coders.set(idl, coder);
  return coder;
}

/**
 * Throws unless the data holds all of these fields; it may go on after them. Anchor's decoder reads zeros past the end
 * of its data, so four bytes could make it build a list of billions of items.
 */
export function checkLength(idl: Idl, fields: IdlDefinedFields | undefined, data: Uint8Array): void {
  let at = 0;
  function take(count: number): Uint8Array {
    at += count;
    if (!(at <= data.length)) throw new Error("the data ends before its fields do");
    return data.subarray(at - count, at);
  }
  const takeLength = (): number => take(4).reduceRight((sum, byte) => sum * 256 + byte, 0);
  function walkFields(all?: IdlDefinedFields): void {
    for (const { type } of namedFields(all)) walk(type);
  }
  function walkList(count: number, item: IdlType): unknown {
    // Items of no size would take nothing.
    if (item === "u8" || count > data.length - at) return take(count);
    for (let i = 0; i < count; i++) walk(item);
  }
  function walk(type: IdlType): unknown {
    if (type === "bytes" || type === "string") return take(takeLength());
    if (typeof type === "string") return take(SIZES[type] ?? Number(type.slice(1)) / 8);
    if ("option" in type) return take(1)[0] && walk(type.option);
    if ("vec" in type) return walkList(takeLength(), type.vec);
    if ("array" in type) return walkList(type.array[1] as number, type.array[0]);
    const definition = "defined" in type ? definitionOf(idl, type.defined.name) : undefined;
    if (!definition) throw new Error(`the type ${JSON.stringify(type)} cannot be read`);
    if (definition.kind === "type") return walk(definition.alias);
    return walkFields((definition.kind === "enum" ? definition.variants[take(1)[0] as number] : definition)?.fields);
  }
  walkFields(fields);
}

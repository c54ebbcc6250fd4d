import { bytesToNumberLE } from "@noble/curves/utils.js";
import { callEngine } from "../engine/engine.ts";
import { failure } from "../errors.ts";
import { viewOf } from "../groth16/formats/sections.ts";

const PARTS = ["terms", "a", "b", "c", "h", "values"] as const;

/** Views of a key's coefficients and of its four lists of points, and of a witness' values. */
export type Layout = Record<(typeof PARTS)[number], Uint8Array>;

/** Refuses files whose headings are damaged, or that are not for one circuit. */
export function readLayout(zkey: Uint8Array, witness: Uint8Array): Layout {
  if (Math.max(zkey.length, witness.length) >= 2 ** 32)
    throw failure("invalid_circuit", "a key or a witness must be under 4 GiB");
  const bounds = viewOf(callEngine("layout", [zkey.length, witness.length], new Uint8Array(), [zkey, witness]));
  const views = PARTS.map((name, i) => {
    const file = name === "values" ? witness : zkey;
    return [name, file.subarray(bounds.getUint32(8 * i, true), bounds.getUint32(8 * i + 4, true))];
  });
  return Object.fromEntries(views);
}

/** A witness' values begin with the constant one, and then the public ones. */
export function publicValues(values: Uint8Array, count: number): bigint[] {
  return Array.from({ length: count }, (_, i) => bytesToNumberLE(values.subarray(32 * (i + 1), 32 * (i + 2))));
}

import { randomFillSync } from "node:crypto";
import { bytesToNumberLE } from "@noble/curves/utils.js";
import { FIELD_ORDER } from "../../../sdk/crypto/field.ts";
import { viewOf } from "../../../sdk/groth16/formats/sections.ts";
import type { R1cs } from "../../circuits/r1cs.ts";
import { forEachKeyTerm } from "../solo/scalars.ts";
import { type ProvingKey, TERM } from "./proving-key.ts";

/** A key holds each coefficient in Montgomery form, twice over. */
const KEY_FACTOR = (1n << 512n) % FIELD_ORDER;

/** How a key differs from these constraints, as far as that shows without a Powers of Tau file. */
export function findDifference(key: ProvingKey, r1cs: R1cs): string | undefined {
  const counts = { wires: "wires", publicSignals: "public signals", constraints: "constraints" } as const;
  for (const [field, what] of Object.entries(counts) as [keyof typeof counts, string][]) {
    if (key[field] !== r1cs[field]) return `it has ${r1cs[field]} ${what}, and the key has ${key[field]}`;
  }

  // Each side of each constraint is summed with a random weight for each wire, so the order of its terms is free.
  const weights = randomFillSync(new BigUint64Array(key.wires));
  const sums = new Array<bigint>(2 * (key.constraints + key.publicSignals + 1)).fill(0n);
  const add = (matrix: number, row: number, wire: number, value: bigint): void => {
    sums[2 * row + matrix] = (sums[2 * row + matrix] as bigint) + value * (weights[wire] ?? 1n);
  };
  forEachKeyTerm(r1cs, (matrix, row, wire, coefficient) => {
    if (matrix !== 2) add(matrix, row, wire, KEY_FACTOR * bytesToNumberLE(coefficient));
  });
  const view = viewOf(key.terms);
  for (let at = 0; at < key.terms.length; at += TERM) {
    const u32 = (index: number): number => view.getUint32(at + 4 * index, true);
    add(u32(0), u32(1), u32(2), -bytesToNumberLE(key.terms.subarray(at + 12, at + TERM)));
  }
  const side = sums.findIndex((sum) => sum % FIELD_ORDER !== 0n);
  return side < 0 ? undefined : `its constraint ${Math.floor(side / 2) + 1} has other coefficients than the key's`;
}

// Random circuits with a witness, written straight as .r1cs and .wtns files, so that nothing simplifies them.
import { createHash } from "node:crypto";
import { numberToBytesLE } from "@noble/curves/utils.js";
import { cached } from "../../../host/cache.ts";
import { sha256 } from "../../../host/sha256.ts";
import { FIELD_ORDER } from "../../../sdk/crypto/field.ts";
import { allocateSections, readSections } from "../../../sdk/groth16/formats/sections.ts";
import { makeSoloKey } from "../../../toolchain/keys/solo/key.ts";

/** Gives numbers below a limit, the same ones for the same seed. */
export function seeded(seed) {
  let count = 0;
  return (limit) => {
    const drawn = BigInt(`0x${createHash("sha512").update(`${seed} ${count++}`).digest("hex")}`) % BigInt(limit);
    return typeof limit === "bigint" ? drawn : Number(drawn);
  };
}

function file(kind, sections) {
  const lengths = sections.map((parts) => parts.reduce((sum, part) => sum + part.length, 0));
  const bytes = allocateSections(kind, lengths);
  for (const [id, section] of readSections(bytes, kind)) section.set(Buffer.concat(sections[id - 1]));
  return bytes;
}

const u32 = (value) => numberToBytesLE(value, 4);
const word = (value) => numberToBytesLE(value, 32);
const FIELD = [u32(32), word(FIELD_ORDER)];
const EDGES = [0n, 1n, 2n ** 64n - 1n, 2n ** 64n, 2n ** 253n, FIELD_ORDER - 1n];

/**
 * @param values "zeros" or "ones" for every wire, or "mixed".
 * @param twins How many wires, with one value, stand wherever the first does: their points are equal, or opposite.
 * @param unused How many wires are in no constraint: their points are at infinity.
 */
export async function seededCircuit({ seed, constraints, publicSignals = 1, values = "mixed", twins = 0, unused = 0 }) {
  const draw = seeded(seed);
  const constant = { zeros: 0n, ones: 1n }[values];
  const mixed = (i) => (i % 2 ? EDGES[(i >> 1) % EDGES.length] : draw(FIELD_ORDER));
  const [shared, inputs] = [constant ?? draw(FIELD_ORDER), publicSignals + 2 * EDGES.length];
  const wires = [1n, ...Array.from({ length: inputs + unused }, (_, i) => constant ?? mixed(i))];
  const twinTerms = Array.from({ length: twins }, (_, i) => [
    wires.push(shared) - 1,
    i % 4 === 3 ? FIELD_ORDER - 1n : 1n,
  ]);
  const firstProduct = wires.length;

  function combination(row) {
    const pick = () => ((at) => (at < inputs ? 1 + at : firstProduct + at - inputs))(draw(inputs + row));
    if (values === "ones") return [[pick(), 1n]];
    const terms = [...new Set([pick(), pick()])].map((wire) => [wire, draw(FIELD_ORDER)]);
    return row < 2 ? [...terms, ...twinTerms] : terms;
  }
  const evaluate = (terms) => terms.reduce((sum, [wire, factor]) => sum + wires[wire] * factor, 0n);
  const rows = Array.from({ length: constraints }, (_, row) => {
    const [a, b] = [combination(row), combination(row)];
    return [a, b, [[wires.push((evaluate(a) * evaluate(b)) % FIELD_ORDER) - 1, 1n]]];
  });

  const counts = [wires.length, 0, publicSignals, firstProduct - 1 - publicSignals, wires.length, 0, constraints];
  const body = rows.flat().flatMap((terms) => [u32(terms.length), ...terms.flatMap(([at, by]) => [u32(at), word(by)])]);
  const r1cs = file("r1cs", [[...FIELD, ...counts.map(u32)], body]);
  return {
    zkey: Uint8Array.from(await cached(`${sha256(r1cs)}.seeded-v1`, () => makeSoloKey(r1cs))),
    witness: file("wtns", [[...FIELD, u32(wires.length)], wires.map(word)]),
    publicInputs: wires.slice(1, 1 + publicSignals).map(String),
  };
}

import { numberToBytesLE } from "@noble/curves/utils.js";
import { sha256 } from "../../../host/sha256.ts";
import type { Hex } from "../../../sdk/crypto/bytes.ts";
import { COORDINATE_MODULUS, FIELD_ORDER } from "../../../sdk/crypto/field.ts";
import { allocateSections, readSections, viewOf } from "../../../sdk/groth16/formats/sections.ts";
import { ZKEY, ZKEY_HEADER } from "../../../sdk/groth16/formats/zkey.ts";
import { type R1cs, readR1cs } from "../../circuits/r1cs.ts";
import { markSolo, SOLO_MARK_LENGTH } from "../../circuits/solo-mark.ts";
import { type Arena, SCALAR, withArena } from "./arena.ts";
import { generatorMultiples } from "./multiples.ts";
import { drawKeyScalars, forEachKeyTerm, keyLayout } from "./scalars.ts";

/** Matrix, row and wire, then the coefficient. */
const TERM = 12 + SCALAR;

/** Makes a Groth16 .zkey for a .r1cs file from fresh secrets, and wipes them. */
export function makeSoloKey(r1csFile: Uint8Array): Promise<Uint8Array> {
  const r1cs = readR1cs(r1csFile);
  return withArena(async (arena) => {
    const { domainSize, g1: in1, g2: in2 } = keyLayout(r1cs);
    const scalars = drawKeyScalars(arena, r1cs);
    const points1 = await generatorMultiples(arena, arena.g1, scalars.g1, in1.count);
    const points2 = await generatorMultiples(arena, arena.g2, scalars.g2, in2.count);
    const terms = encodeTerms(arena, r1cs);
    const bytes = arena.bytes();
    const g1 = (from: number, to = from + 1): Uint8Array => bytes.subarray(points1 + 64 * from, points1 + 64 * to);
    const g2 = (from: number, to = from + 1): Uint8Array => bytes.subarray(points2 + 128 * from, points2 + 128 * to);

    const header = new Uint8Array(ZKEY_HEADER.length);
    header.set([...u32(32), ...numberToBytesLE(COORDINATE_MODULUS, 32)], ZKEY_HEADER.coordinateModulus - 4);
    header.set([...u32(32), ...numberToBytesLE(FIELD_ORDER, 32)], ZKEY_HEADER.fieldOrder - 4);
    header.set(u32(r1cs.wires), ZKEY_HEADER.wires);
    header.set(u32(r1cs.publicSignals), ZKEY_HEADER.publicSignals);
    header.set(u32(domainSize), ZKEY_HEADER.domainSize);
    header.set(g1(in1.alpha), ZKEY_HEADER.alpha1);
    header.set(g1(in1.beta), ZKEY_HEADER.beta1);
    header.set(g2(in2.beta), ZKEY_HEADER.beta2);
    header.set(g2(in2.gamma), ZKEY_HEADER.gamma2);
    header.set(g1(in1.delta), ZKEY_HEADER.delta1);
    header.set(g2(in2.delta), ZKEY_HEADER.delta2);

    const firstPrivate = in1.k + r1cs.publicSignals + 1;
    return assemble(sha256(r1csFile), {
      [ZKEY.protocol]: u32(1),
      [ZKEY.header]: header,
      [ZKEY.ic]: g1(in1.k, firstPrivate),
      [ZKEY.terms]: terms,
      [ZKEY.a]: g1(in1.a, in1.b),
      [ZKEY.b1]: g1(in1.b, in1.k),
      [ZKEY.b2]: g2(in2.b, in2.count),
      [ZKEY.c]: g1(firstPrivate, in1.h),
      [ZKEY.h]: g1(in1.h, in1.count),
      [ZKEY.transcript]: new Uint8Array(SOLO_MARK_LENGTH),
    });
  });
}

function assemble(constraintsHash: Hex, sections: Record<number, Uint8Array>): Uint8Array {
  const lengths = Object.values(sections).map(({ length }) => length);
  const zkey = allocateSections("zkey", lengths);
  for (const [id, section] of readSections(zkey, "zkey")) section.set(sections[id] as Uint8Array);
  markSolo(zkey, constraintsHash);
  return zkey;
}

/** The terms of A and B, after their count. The prover has no use for C's. */
function encodeTerms(arena: Arena, r1cs: R1cs): Uint8Array {
  let count = 0;
  forEachKeyTerm(r1cs, (matrix) => {
    if (matrix !== 2) count++;
  });
  const section = new Uint8Array(4 + count * TERM);
  const view = viewOf(section);
  const scratch = arena.allocate(SCALAR);
  const value = arena.bytes().subarray(scratch, scratch + SCALAR);
  view.setUint32(0, count, true);
  let at = 4;
  forEachKeyTerm(r1cs, (matrix, row, wire, coefficient) => {
    if (matrix === 2) return;
    view.setUint32(at, matrix, true);
    view.setUint32(at + 4, row, true);
    view.setUint32(at + 8, wire, true);
    // Twice, because the prover multiplies it by a witness that is not in Montgomery form.
    value.set(coefficient);
    arena.fr.toMontgomery(scratch, scratch);
    arena.fr.toMontgomery(scratch, scratch);
    section.set(value, at + 12);
    at += TERM;
  });
  return section;
}

function u32(value: number): Uint8Array {
  return numberToBytesLE(value, 4);
}

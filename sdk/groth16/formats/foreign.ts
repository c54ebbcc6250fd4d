// Names what no reader took: another proof system, another curve, or another of the tools' files.
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { toWords } from "../../crypto/bytes.ts";
import { FIELD_ORDER } from "../../crypto/field.ts";
import { failure } from "../../errors.ts";
import { type G1, isInfinity, isOnCurve } from "../points.ts";
import { curveRefusal, OTHER_CURVES, protocolRefusal } from "../scheme.ts";
import { arkworksKeyLayout } from "./arkworks.ts";
import { gnarkKeyLayout, gnarkPoint } from "./gnark.ts";
import { countAt, proofSize } from "./layout.ts";
import { member } from "./members.ts";
import { checkNotOtherBytes } from "./other-files.ts";

/** Members that only one other proof system has, for files without a label. */
const OTHER_SYSTEMS = [
  ["a PLONK key", "Qm", "Ql"],
  ["a PLONK proof", "LRO", "BatchedProof"],
  ["a PLONK proof", "Wxi", "Wxiw"],
  ["an FFLONK key", "C0", "X_2"],
  ["an FFLONK proof", "polynomials", "evaluations"],
  ["a GM17 key", "g_alpha", "h_beta"],
  ["a PGHR13 key", "gamma_beta_1", "gamma_beta_2"],
  ["a PGHR13 proof", "a_p", "b_p"],
] as const;

export function checkNotForeignJson(json: unknown): void {
  for (const [name, ...members] of OTHER_SYSTEMS) {
    if (members.every((it) => member(json, it) !== undefined)) throw protocolRefusal(name);
  }
  const words = Array.isArray(json) ? json.slice(0, 6).flat().slice(0, 6) : [];
  const isWord = (word: unknown): boolean => typeof word === "string" && /^(0x[\da-f]{1,64}|\d{1,77})$/i.test(word);
  if (words.every(isWord)) checkNotPlonk(toWords(words.map((word) => BigInt(word))));
}

export function checkNotForeignBytes(bytes: Uint8Array): void {
  checkNotOtherBytes(bytes);
  checkNotGnarkDomain(bytes);
  checkNotPlonk(bytes);
  for (const { name, g1, g2 } of OTHER_CURVES) {
    for (const sizes of [
      { g1, g2 },
      { g1: 2 * g1, g2: 2 * g2 },
    ]) {
      if (gnarkKeyLayout(bytes, sizes) ?? arkworksKeyLayout(bytes, sizes))
        throw curveRefusal(`this is a key on ${name}`);
    }
  }
}

/** Size is all there is to go by, so this comes last. */
export function checkNotForeignProof({ length }: Uint8Array): void {
  for (const { name, g1, g2 } of OTHER_CURVES) {
    const size = proofSize({ g1, g2 });
    if ([size, size + 4 + g1, 2 * size, 2 * size + 4 + 2 * g1].includes(length)) {
      throw curveRefusal(`this has the size of a proof on ${name} (${length} bytes)`);
    }
  }
}

/** These begin with a run of G1 points, where Groth16 has its G2 point second. SP1 puts up to 100 bytes in front. */
export function checkNotPlonk(bytes: Uint8Array): void {
  const hasRun = (start: number, count: number, size: number): boolean =>
    bytes.length >= start + count * size &&
    Array.from({ length: count }, (_, i) => start + i * size)
      .map((at) => gnarkPoint(bytes.subarray(at, at + size), size === 32) as G1)
      .every((point) => isOnCurve(point) && !isInfinity(point));
  const isCompressed = countAt(bytes, 8 * 32) < 64 && hasRun(0, 8, 32);
  if (isCompressed || [0, 4, 96, 100].some((start) => hasRun(start, 3, 64))) {
    throw protocolRefusal("a PLONK or FFLONK proof");
  }
}

/** gnark's PLONK keys and its Groth16 proving keys begin with a domain's size and that size's inverse. */
function checkNotGnarkDomain(bytes: Uint8Array): void {
  // A version number may come first.
  for (const at of [0, 16]) {
    const number = (from: number, to: number): bigint => bytesToNumberBE(bytes.subarray(at + from, at + to));
    if (bytes.length < at + 104 || (number(0, 8) * number(8, 40)) % FIELD_ORDER !== 1n) continue;
    // The generator is followed by a count of inputs in one, and by its own inverse in the other.
    if ((number(40, 72) * number(72, 104)) % FIELD_ORDER !== 1n) throw protocolRefusal("a gnark PLONK key");
    throw failure("invalid_key", "this is a gnark proving key, which lacks the verifying key's points");
  }
}

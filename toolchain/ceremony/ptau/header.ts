import { bytesToNumberLE } from "@noble/curves/utils.js";
import { COORDINATE_MODULUS } from "../../../sdk/crypto/field.ts";
import { failure } from "../../../sdk/errors.ts";
import { viewOf } from "../../../sdk/groth16/formats/sections.ts";
import { readRecords } from "../records.ts";
import { inspectFile, type Sections } from "../section-file.ts";

const SECTION = { header: 1, contributions: 7 } as const;
const [G1, G2] = [64, 128];
/** Five points of the state, nine of the contributor's key, a hasher's state and the next challenge. */
const PROOF_LENGTH = 9 * G1 + 5 * G2 + 216 + 64;
const MAX_POWER = 28;
/** Checking a beacon repeats its hashing, which could otherwise be set to outlast the machine. */
const MAX_BEACON_ITERATIONS = 32;

export interface PtauHeader {
  path: string;
  power: number;
  /** That of the file from which this one was cut. */
  ceremonyPower: number;
  contributions: number;
}

/** Refuses at once whatever can be refused without reading the points. */
export function readPtauHeader(path: string): PtauHeader {
  return inspectFile(path, "ptau", "invalid_ptau", (sections) => {
    const { power, ceremonyPower } = readPowers(sections.read(SECTION.header));
    const n = 2 ** power;
    checkLengths(sections, { 2: (2 * n - 1) * G1, 3: n * G2, 4: n * G1, 5: n * G1, 6: G2 });

    const records = readRecords(sections.read(SECTION.contributions), PROOF_LENGTH, "invalid_ptau");
    if (records.every(({ beacon }) => beacon)) {
      const has = records.length === 0 ? "no contribution" : "no contribution but a public beacon";
      throw failure("invalid_ptau", `has ${has}, so anyone could forge proofs for a key made from it`);
    }
    if (records.some(({ beacon }) => beacon && beacon.iterations > MAX_BEACON_ITERATIONS)) {
      throw failure("invalid_ptau", `has a beacon of over 2^${MAX_BEACON_ITERATIONS} iterations, too many to check`);
    }
    if (sections.lengthOf(12) === undefined) {
      throw failure("invalid_ptau", "is not prepared for phase 2; run snarkjs powersoftau prepare phase2 on it");
    }
    checkLengths(sections, { 12: (4 * n - 1) * G1, 13: (2 * n - 1) * G2, 14: (2 * n - 1) * G1, 15: (2 * n - 1) * G1 });
    return { path, power, ceremonyPower, contributions: records.length };
  });
}

/** The header is the length of the curve's modulus, the modulus, and the two powers. */
function readPowers(header: Uint8Array): Pick<PtauHeader, "power" | "ceremonyPower"> {
  const modulus = header.subarray(4, -8);
  if (header.length !== 44 || bytesToNumberLE(modulus) !== COORDINATE_MODULUS) {
    throw failure("unsupported_curve", `is for ${modulus.length === 48 ? "BLS12-381" : "another curve"}, not BN254`);
  }
  const [power, ceremonyPower] = [viewOf(header).getUint32(36, true), viewOf(header).getUint32(40, true)];
  if (power < 1 || power > ceremonyPower || ceremonyPower > MAX_POWER) {
    throw failure("invalid_ptau", `is damaged: it claims power ${power} of a ceremony of power ${ceremonyPower}`);
  }
  return { power, ceremonyPower };
}

function checkLengths(sections: Sections, lengths: Record<number, number>): void {
  for (const [id, length] of Object.entries(lengths)) {
    if (sections.lengthOf(Number(id)) === length) continue;
    throw failure("invalid_ptau", `is damaged: section ${id} does not have the length that its power implies`);
  }
}

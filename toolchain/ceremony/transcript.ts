import { createHash } from "node:crypto";
import { invert } from "@noble/curves/abstract/modular.js";
import { bytesToNumberLE } from "@noble/curves/utils.js";
import { toWords } from "../../sdk/crypto/bytes.ts";
import { COORDINATE_MODULUS } from "../../sdk/crypto/field.ts";
import { failure } from "../../sdk/errors.ts";
import { readSections } from "../../sdk/groth16/formats/sections.ts";
import { ZKEY, ZKEY_HEADER } from "../../sdk/groth16/formats/zkey.ts";
import { type Beacon, readRecords } from "./records.ts";
import { inspectFile } from "./section-file.ts";

const HASH = 64;
/** A contribution's proof is three points of G1, one of G2, and a hash. Its own hash takes G2's halves swapped. */
const HASHED_COORDINATES = [0, 1, 2, 3, 4, 5, 7, 6, 9, 8];
const POINTS = 32 * HASHED_COORDINATES.length;
const FROM_MONTGOMERY = invert(1n << 256n, COORDINATE_MODULUS);

export interface Contribution {
  /** From 1. */
  number: number;
  name: string;
  /** The digits that snarkjs prints as its "contribution hash". */
  hash: string;
  beacon?: Beacon;
}

/** What a key says of its own making, unverified. */
export interface Transcript {
  /** snarkjs' hash of the key before any contribution. */
  start: string;
  contributions: Contribution[];
}

export function transcriptOfFile(path: string): Transcript {
  return inspectFile(path, "zkey", "invalid_ceremony", (sections) => {
    if (sections.lengthOf(ZKEY.header) !== ZKEY_HEADER.length) {
      throw failure("invalid_ceremony", "not a Groth16 proving key on BN254");
    }
    return readTranscript(sections.read(ZKEY.transcript));
  });
}

export function transcriptOf(zkey: Uint8Array): Transcript {
  return readTranscript(readSections(zkey, "zkey").get(ZKEY.transcript) ?? new Uint8Array());
}

/** Whether `later` is `earlier`, or was built on it. */
export function continues(later: Transcript, earlier: Transcript): boolean {
  return (
    later.start === earlier.start && earlier.contributions.every(({ hash }, i) => later.contributions[i]?.hash === hash)
  );
}

export function finalBeacon({ contributions }: Transcript): Beacon | undefined {
  return contributions.at(-1)?.beacon;
}

export function hasSecret({ contributions }: Transcript): boolean {
  return contributions.some(({ beacon }) => !beacon);
}

/** A coordinate as a .zkey stores it: 32 little-endian bytes in Montgomery form. */
export function coordinateAt(bytes: Uint8Array, at: number): bigint {
  return (bytesToNumberLE(bytes.subarray(at, at + 32)) * FROM_MONTGOMERY) % COORDINATE_MODULUS;
}

function readTranscript(section: Uint8Array): Transcript {
  const records = readRecords(section.subarray(HASH), POINTS + HASH, "invalid_ceremony");
  const contributions = records.map(({ proof, name, beacon }, index): Contribution => {
    const points = toWords(HASHED_COORDINATES.map((word) => coordinateAt(proof, 32 * word)));
    const hash = createHash("blake2b512").update(points).update(proof.subarray(POINTS)).digest("hex");
    return { number: index + 1, name, hash, ...(beacon && { beacon }) };
  });
  return { start: Buffer.from(section.subarray(0, HASH)).toString("hex"), contributions };
}

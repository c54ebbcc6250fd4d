// RISC Zero's Groth16 wrapper. Its inputs are the halves of the control root and of the claim's digest, and a control id.
import { bytesToNumberBE, bytesToNumberLE, numberToBytesLE } from "@noble/curves/utils.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { concatBytes, hexToBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { toHex } from "../../crypto/bytes.ts";
import { FIELD_ORDER } from "../../crypto/field.ts";
import { failure, within } from "../../errors.ts";
import { protocolRefusal } from "../scheme.ts";
import { wordsOf } from "./binary-points.ts";
import { proofOfWords, SELECTOR_BYTES } from "./calldata.ts";
import { member } from "./members.ts";
import type { ProofReading } from "./reading.ts";
import { RISC0_RELEASES } from "./risc0-releases.ts";
import { readBytes } from "./source.ts";

const SEAL_BYTES = 256;
const ZERO = new Uint8Array(32);

/** `{ seal, imageId, journal }`, or a Receipt as serde_json writes it. */
export function risc0Proofs(json: unknown): ProofReading[] {
  const inner = member(json, "inner");
  if (member(inner, "Succinct", "Composite") !== undefined) throw protocolRefusal("a RISC Zero STARK receipt");
  if (member(inner, "Fake") !== undefined) throw fakeRefusal();
  const receipt = member(inner, "Groth16") ?? json;
  if (member(receipt, "seal") === undefined) return [];
  const seal = within("seal", () => readBytes(member(receipt, "seal")));
  const prefix = seal.length === SEAL_BYTES ? digestIn(receipt, "verifier_parameters") : seal;
  const selector = prefix && toHex(prefix.subarray(0, SELECTOR_BYTES));
  if (selector === "0xffffffff") throw fakeRefusal();
  if (seal.length !== SEAL_BYTES && seal.length !== SELECTOR_BYTES + SEAL_BYTES) {
    const found = `this has ${seal.length} and begins with ${selector}`;
    throw failure("malformed_proof", `seal: a RISC Zero Groth16 seal has 256 or 260 bytes, but ${found}`);
  }

  const release = selector && RISC0_RELEASES[selector];
  // What can be derived wins over what the file states, or a changed journal would pass beside the old digest.
  const root = release ? hexToBytes(release.controlRoot) : digestIn(json, "controlRoot");
  const id = release ? hexToBytes(release.controlId) : digestIn(json, "bn254ControlId", "controlId");
  const claim = claimDigest(json, member(member(receipt, "claim"), "Value")) ?? digestIn(json, "claimDigest");
  const values = [...halves(root), ...halves(claim), id && controlId(id)];
  const proof = proofOfWords(wordsOf(seal.subarray(-SEAL_BYTES)));
  const reading: ProofReading = { format: "risc0", proof, origin: release && `RISC Zero ${release.version}` };
  if (values.every((it) => it !== undefined)) return [{ ...reading, carried: [{ format: "risc0", values }] }];
  const unknown = selector ? `the RISC Zero selector ${selector} is unknown` : "the RISC Zero seal has no selector";
  const gap = claim
    ? `${unknown}; add "controlRoot" and "bn254ControlId" to the proof's file, or give the public inputs`
    : 'a RISC Zero seal needs "imageId" and "journal" beside it, or else the public inputs';
  return [{ ...reading, partial: { values, gap } }];
}

/** Of a run that halted with code 0 and assumed nothing: the only kind that RISC Zero's contract takes. */
function claimDigest(json: unknown, claim: unknown): Uint8Array | undefined {
  const image = digestIn(json, "imageId") ?? imageIn(member(claim, "pre"));
  const journal = member(json, "journal");
  const journalDigest =
    journal === undefined
      ? digestIn(json, "journalDigest")
      : sha256(within("journal", () => readBytes(member(journal, "bytes") ?? journal)));
  if (!image || !journalDigest) return undefined;
  const output = tagged("risc0.Output", [journalDigest, ZERO], []);
  return tagged("risc0.ReceiptClaim", [ZERO, image, tagged("risc0.SystemState", [ZERO], [0]), output], [0, 0]);
}

function imageIn(pre: unknown): Uint8Array | undefined {
  const [root, pc] = [digestIn(member(pre, "Value"), "merkle_root"), member(member(pre, "Value"), "pc")];
  return root && isWord(pc) ? tagged("risc0.SystemState", [root], [pc]) : digestIn(pre, "Pruned");
}

function tagged(tag: string, digests: Uint8Array[], words: number[]): Uint8Array {
  const data = words.map((word) => numberToBytesLE(word, 4));
  return sha256(concatBytes(sha256(utf8ToBytes(tag)), ...digests, ...data, numberToBytesLE(digests.length, 2)));
}

/** 32 bytes, or the eight little-endian words that Rust keeps them in. */
function digestIn(json: unknown, ...names: [string, ...string[]]): Uint8Array | undefined {
  const value = member(json, ...names);
  if (value === undefined) return undefined;
  if (Array.isArray(value) && value.length === 8 && value.every(isWord)) {
    return concatBytes(...value.map((word) => numberToBytesLE(word, 4)));
  }
  const bytes = within(names[0], () => readBytes(value));
  if (bytes.length === 32) return bytes;
  throw failure("malformed_proof", `${names[0]}: expected 32 bytes, got ${bytes.length}`);
}

function halves(digest: Uint8Array | undefined): (bigint | undefined)[] {
  return [0, 16].map((at) => digest && bytesToNumberLE(digest.subarray(at, at + 16)));
}

/** The Rust crates print it in the opposite byte order, which for most ids is not in the field. */
function controlId(bytes: Uint8Array): bigint {
  const id = bytesToNumberBE(bytes);
  if (id < FIELD_ORDER) return id;
  throw failure("input_out_of_field", "bn254ControlId: is at or above the field order; give it as ControlID.sol does");
}

function isWord(value: unknown): value is number {
  return typeof value === "number" && value >>> 0 === value;
}

function fakeRefusal(): Error {
  return failure("malformed_proof", "this is a fake RISC Zero receipt, from dev mode, and holds no proof");
}

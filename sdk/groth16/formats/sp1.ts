// SP1's Groth16 wrapper. Its inputs are the program's key and a hash of the public values; version 6 adds three.
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { blake3 } from "@noble/hashes/blake3.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { toHex, toWords } from "../../crypto/bytes.ts";
import { readInteger } from "../../crypto/field.ts";
import { failure, within } from "../../errors.ts";
import { protocolRefusal } from "../scheme.ts";
import { wordsOf } from "./binary-points.ts";
import { proofOfWords, readIntegers, SELECTOR_BYTES } from "./calldata.ts";
import { checkNotPlonk } from "./foreign.ts";
import { longCountAt } from "./layout.ts";
import { member } from "./members.ts";
import type { InputsReading, ProofReading } from "./reading.ts";
import { readBytes } from "./source.ts";

/** By selector, which is the start of the hash of that release's key. */
const RELEASES: Record<string, string> = {
  "0x09069090": "3.0",
  "0x11b6a09d": "4.0",
  "0xa4594c59": "5.0",
  "0x0e78f4db": "6.0",
  "0x4388a21c": "6.1",
};

/** VK_ROOT in the contracts of 6.0 and 6.1. Under a root of its own choosing, a prover can prove anything. */
const RECURSION_ROOTS = [
  0x008cd56e10c2fe24795cff1e1d1f40d3a324528d315674da45d26afb376e8670n,
  0x002f850ee998974d6cc00e50cd0814b098c05bfade466d28573240d057f25352n,
];

/** The proof alone; and in version 6, after the exit code, the recursion root and a nonce. */
const BODY_BYTES = [256, 352];

/** Of the enum SP1Proof. */
const VARIANTS = { plonk: 2, groth16: 3 } as const;

/** The fixture `{ vkey, publicValues, proof }`, or SP1ProofWithPublicValues as serde_json writes it. */
export function sp1Proofs(json: unknown): ProofReading[] {
  const [proof, values] = [member(json, "proof", "proofBytes"), member(json, "publicValues")];
  if (member(proof, "Plonk") !== undefined) throw protocolRefusal("an SP1 PLONK proof");
  if (member(proof, "Core", "Compressed") !== undefined) throw protocolRefusal("an SP1 STARK proof");
  const wrapped = member(proof, "Groth16") ?? json;
  const [encoded, stated] = [member(wrapped, "encoded_proof"), member(wrapped, "public_inputs")];
  const publicValues = (): Uint8Array =>
    within("publicValues", () => readBytes(member(member(values, "buffer"), "data") ?? values));
  if (encoded !== undefined && Array.isArray(stated)) {
    const inputs = readIntegers(stated);
    if (values !== undefined) checkDigest(inputs, publicValues());
    return [
      withStated(
        within("encoded_proof", () => readBytes(encoded)),
        inputs,
      ),
    ];
  }

  const program = member(json, "vkey", "programVKey", "vkeyHash", "vkHash");
  if (proof === undefined || values === undefined || typeof program !== "string") return [];
  const bytes = within("proof", () => readBytes(proof));
  const words = bodyWords(bytes.subarray(SELECTOR_BYTES));
  const programKey = within("vkey", () => readInteger(/^[\da-f]{64}$/i.test(program) ? `0x${program}` : program));
  const options = digestsOf(publicValues()).map((it) => ({
    ...it,
    values: [programKey, ...it.values, ...words.slice(0, -8)],
  }));
  const selector = toHex(bytes.subarray(0, SELECTOR_BYTES));
  const origin = RELEASES[selector] ? `SP1 ${RELEASES[selector]}` : `an SP1 release with the selector ${selector}`;
  return [{ ...vouched(words, options), origin }];
}

/** The bytes that version 6's contract takes, or the file that SP1ProofWithPublicValues::save writes. */
export function sp1BinaryProofs(bytes: Uint8Array): ProofReading[] {
  if (bytes.length === SELECTOR_BYTES + 352) {
    return [{ format: "sp1", proof: proofOfWords(wordsOf(bytes.subarray(-256))), isGuess: true }];
  }
  const [variant, ...zeros] = bytes.subarray(0, 4);
  if ((variant !== VARIANTS.groth16 && variant !== VARIANTS.plonk) || zeros.some(Boolean)) return [];
  // bincode: each input as counted decimal text, then the proof as counted hex.
  const inputs: bigint[] = [];
  const after = (at: number): number => at + 8 + longCountAt(bytes, at);
  for (let at = 4; inputs.length <= 5; ) {
    const end = after(at);
    if (!(end <= bytes.length)) break;
    const text = new TextDecoder().decode(bytes.subarray(at + 8, end));
    if (inputs.length >= 2 && text.length >= 512) {
      if (variant === VARIANTS.plonk) throw protocolRefusal("an SP1 PLONK proof");
      // Then the raw proof, the key's hash, and since 4.0 the public values and the version.
      const valuesAt = after(end) + 32;
      const version = new TextDecoder().decode(bytes.subarray(after(valuesAt) + 8, after(after(valuesAt))));
      if (/^v\d/.test(version)) checkDigest(inputs, bytes.subarray(valuesAt + 8, after(valuesAt)));
      return [withStated(readBytes(text), inputs)];
    }
    if (!/^\d{1,78}$/.test(text)) break;
    inputs.push(BigInt(text));
    at = end;
  }
  return [];
}

function checkDigest(inputs: bigint[], publicValues: Uint8Array): void {
  if (digestsOf(publicValues).some(({ values }) => values[0] === inputs[1])) return;
  throw failure("conflicting_inputs", "public_inputs does not hold the hash of public_values");
}

function withStated(body: Uint8Array, values: bigint[]): ProofReading {
  return vouched(bodyWords(body), [{ format: "sp1", values }]);
}

function bodyWords(body: Uint8Array): bigint[] {
  if (BODY_BYTES.includes(body.length)) return wordsOf(body);
  if (body.length === 0) throw failure("malformed_proof", "the proof is empty, as those of SP1's mock prover are");
  checkNotPlonk(body);
  throw failure("malformed_proof", `an SP1 proof has 256 or 352 bytes after its selector, not ${body.length}`);
}

/** Offers the inputs only where SP1's own contract would take them. */
function vouched(words: bigint[], carried: InputsReading[]): ProofReading {
  const reading: ProofReading = { format: "sp1", proof: proofOfWords(words.slice(-8)) };
  const { values } = carried[0] as InputsReading;
  const [, , exitCode, root] = values;
  if (root === undefined || (exitCode === 0n && RECURSION_ROOTS.includes(root))) return { ...reading, carried };
  const cause =
    exitCode === 0n
      ? `the SP1 recursion root ${toHex(toWords([BigInt.asUintN(256, root)]))} is unknown`
      : `the SP1 program exited with code ${exitCode}`;
  return { ...reading, partial: { values, gap: `${cause}; to accept that, give the public inputs` } };
}

function digestsOf(publicValues: Uint8Array): InputsReading[] {
  const cut = (digest: Uint8Array): bigint[] => [BigInt.asUintN(253, bytesToNumberBE(digest))];
  return [
    { format: "sp1", isUsual: true, values: cut(sha256(publicValues)) },
    { format: "sp1-blake3", values: cut(blake3(publicValues)) },
  ];
}

// What Semaphore's generateProof returns. Its circuit takes the root, the nullifier, and hashes of the message and scope.
import { keccak, toWords } from "../../crypto/bytes.ts";
import { readInteger } from "../../crypto/field.ts";
import { failure, within } from "../../errors.ts";
import { flatProofs } from "./calldata.ts";
import { member } from "./members.ts";
import type { ProofReading } from "./reading.ts";

/** In the order of the public inputs. The last two are hashed. */
const VERSION_4 = ["merkleTreeRoot", "nullifier", "message", "scope"];
const VERSION_3 = ["merkleTreeRoot", "nullifierHash", "signal", "externalNullifier"];

export function semaphoreProofs(json: unknown): ProofReading[] {
  const isOlder = VERSION_3.every((name) => member(json, name) !== undefined);
  const [points, names] = isOlder ? [member(json, "proof"), VERSION_3] : [member(json, "points"), VERSION_4];
  // They are packed in the order of a Solidity verifier's arguments.
  const [packed] = Array.isArray(points) && points.length === 8 ? flatProofs(points) : [];
  if (!packed) return [];
  // A circuit's named inputs can be eight "points" too.
  const isGuess = isOlder || member(json, "merkleTreeDepth") !== undefined ? undefined : true;
  const reading: ProofReading = { format: "semaphore", proof: packed.proof, isGuess };
  const values = names.map((name, i) => {
    const value = member(json, name);
    return value === undefined ? undefined : within(name, () => (i < 2 ? readInteger(value) : hashOf(value)));
  });
  if (values.every((it) => it !== undefined)) return [{ ...reading, carried: [{ format: "semaphore", values }] }];
  if (values.every((it) => it === undefined)) return [reading];
  const gap = `the Semaphore proof lacks "${names[values.indexOf(undefined)]}"; add it, or give the public inputs`;
  return [{ ...reading, partial: { values, gap } }];
}

function hashOf(value: unknown): bigint {
  const word = readInteger(value);
  if (word >> 256n !== 0n) throw failure("invalid_number", `expected a number from 0 up to 2^256, got ${word}`);
  return BigInt(keccak(toWords([word]))) >> 8n;
}

import { fromWords, type Hex, keccak, toWords } from "../crypto/bytes.ts";
import { failure } from "../errors.ts";
import { pointDefect } from "./defects.ts";
import { choose } from "./formats/reading.ts";
import { recogniseKey } from "./formats/recognise.ts";
import { type G1, type G2, isInfinity, type KeyPoints, writeG1, writeG2 } from "./points.ts";

export { MAX_KEY_INPUTS } from "./limits.ts";

declare const checked: unique symbol;

/** A key whose points are in their groups, and that has none of the known forgeable shapes. */
export type VerificationKey = KeyPoints & { readonly [checked]: true };

/** Reads a key as any tool wrote it: its JSON, its file's bytes or text, or those bytes in hex or base64. */
export function readKey(value: unknown): VerificationKey {
  return checkKey(choose(recogniseKey(value)).key);
}

/** The same checks as both chains make when a key is registered. */
export function checkKey(key: KeyPoints): VerificationKey {
  const { alpha, beta, gamma, delta, ic } = key;
  const named = [
    ...Object.entries({ alpha, beta, gamma, delta }),
    ...ic.map((point, i) => [`IC[${i}]`, point] as const),
  ];
  const unused = ic.findIndex((point, i) => i > 0 && isInfinity(point));
  if (unused > 0) {
    const found = `public input ${unused - 1} (counting from 0) is in no constraint: the key's IC[${unused}] is the point at infinity`;
    const mend = "remove that input or use it in a constraint (in gnark, api.Mul(x, x) is enough), and make a new key";
    throw failure("forgeable_key", `${found}, so a proof holds for any value of it; ${mend}`);
  }
  for (const [name, point] of named) {
    const defect = pointDefect(point, name === "alpha" || name.startsWith("IC") ? 2 : 4);
    if (defect) throw failure("invalid_key", `the key's ${name} ${defect}`);
    // A circuit without constants has its constant term at infinity. Any other such point drops out of the equation.
    if (isInfinity(point) && name !== "IC[0]") {
      throw failure("forgeable_key", `the key's ${name} is the point at infinity, so proofs for it can be forged`);
    }
  }
  const pairs = [
    ["gamma", "delta"],
    ["beta", "gamma"],
    ["beta", "delta"],
  ] as const;
  for (const [first, second] of pairs) {
    const [a, b] = [key[first], key[second]];
    if (a[0] !== b[0] || a[1] !== b[1]) continue;
    const relation = `${first} = ${a[2] === b[2] && a[3] === b[3] ? "" : "-"}${second}`;
    const mend =
      first === "gamma"
        ? "add a phase-2 contribution (snarkjs zkey contribute) and export the key again"
        : "make a new key";
    throw failure("forgeable_key", `the key has ${relation}, so anyone can forge proofs for it; ${mend}`);
  }
  return key as VerificationKey;
}

export function inputCount(key: KeyPoints): number {
  return key.ic.length - 1;
}

/** What both chains store: alpha, beta, gamma, delta and the IC points, as 32-byte words. */
export function encodeKey({ alpha, beta, gamma, delta, ic }: KeyPoints): Uint8Array {
  return toWords([alpha, beta, gamma, delta, ...ic].flat());
}

/** For bytes read from a chain, which checked them at registration. */
export function decodeRegisteredKey(bytes: Uint8Array): VerificationKey {
  const words = fromWords(bytes);
  const g1 = (at: number): G1 => words.slice(at, at + 2) as unknown as G1;
  const g2 = (at: number): G2 => words.slice(at, at + 4) as unknown as G2;
  const ic = Array.from({ length: (words.length - 14) / 2 }, (_, i) => g1(14 + 2 * i));
  const key: KeyPoints = { alpha: g1(0), beta: g2(2), gamma: g2(6), delta: g2(10), ic };
  return key as VerificationKey;
}

/** A key's id, the same on both chains. */
export function keyIdOf(key: KeyPoints): Hex {
  return keccak(encodeKey(key));
}

/** As snarkjs' `verification_key.json`. */
export function writeKey(key: KeyPoints): Record<string, unknown> {
  return {
    protocol: "groth16",
    curve: "bn128",
    nPublic: inputCount(key),
    vk_alpha_1: writeG1(key.alpha),
    vk_beta_2: writeG2(key.beta),
    vk_gamma_2: writeG2(key.gamma),
    vk_delta_2: writeG2(key.delta),
    IC: key.ic.map(writeG1),
  };
}

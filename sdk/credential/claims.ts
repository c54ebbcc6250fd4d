// Nested claims, flattened into the leaves of the tree that an issuer signs.
import { IMT } from "@zk-kit/imt";
import { poseidon4 } from "poseidon-lite/poseidon4";
import { domainTag, hashToField } from "../crypto/field.ts";
import { treeHash } from "../crypto/tree-hash.ts";
import { quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";
import { explained } from "./errors.ts";
import { type Encoded, encodeValue, kindNumber, type Scalar, scalarDefect } from "./values.ts";

export type Claim = Scalar | Claim[] | Claims;
export interface Claims {
  [name: string]: Claim;
}

export const CLAIM_DEPTH = 7;
const MAX_LEAVES = 2 ** CLAIM_DEPTH;
const MAX_NESTING = 8;
const CLAIM_DOMAIN = domainTag("proofrail/claim/v1");

export const CLAIM_NAME = /^[A-Za-z][\w-]{0,63}$/;
export const CLAIM_PATH = /^[A-Za-z][\w-]{0,63}(\.[\w-]{1,64}){0,7}$/;

/** A path or a type, as the circuit has it. */
export function nameHash(purpose: "path" | "type", name: string): bigint {
  return hashToField(`proofrail/${purpose}/v1 ${name}`);
}

export interface Leaf extends Encoded {
  /** Absent for a group. */
  claim?: Scalar;
}

/** By path: `address.city`, `languages.0`. A list also has a `length`, and each object and list counts as a claim. */
export function flatten(claims: unknown): Map<string, Leaf> {
  const leaves = new Map<string, Leaf>();
  function visit(path: string[], claim: unknown): void {
    const refuse = (cause: string): Error => explained("invalid_claims", `${["claims", ...path].join(".")}: ${cause}`);
    if (path.length > MAX_NESTING) throw refuse(`claims nest at most ${MAX_NESTING} deep`);
    if (leaves.size === MAX_LEAVES) throw refuse(`a credential has at most ${MAX_LEAVES} claims`);
    if (!Array.isArray(claim) && !isRecord(claim)) {
      const defect = scalarDefect(claim);
      if (defect) throw refuse(defect);
      return void leaves.set(path.join("."), { ...encodeValue(claim as Scalar), claim: claim as Scalar });
    }
    if (path.length > 0) leaves.set(path.join("."), { kind: "group", value: 0n });
    if (Array.isArray(claim)) visit([...path, "length"], claim.length);
    for (const [name, item] of Array.isArray(claim) ? claim.entries() : Object.entries(claim)) {
      if (typeof name === "string" && !CLAIM_NAME.test(name))
        throw refuse(`${quote(name)} is not a name: a letter, and then up to 63 letters, digits, _ and -`);
      if (name === "id" || (name === "type" && typeof item !== "string"))
        throw refuse(`a Verifiable Credential gives ${quote(name)} a meaning of its own`);
      visit([...path, `${name}`], item);
    }
  }
  if (!isRecord(claims)) throw explained("invalid_claims", "claims: expected an object");
  visit([], claims);
  return leaves;
}

/** The leaves are in the order of their paths. */
export class ClaimTree {
  readonly leaves: ReadonlyMap<string, Leaf>;
  readonly #paths: string[];
  readonly #tree: IMT;

  constructor(claims: unknown) {
    this.leaves = flatten(claims);
    this.#paths = [...this.leaves.keys()].sort();
    const hashes = this.#paths.map((path) => {
      const { kind, value } = this.leaves.get(path) as Leaf;
      return poseidon4([CLAIM_DOMAIN, nameHash("path", path), kindNumber(kind), value]);
    });
    this.#tree = new IMT(treeHash, CLAIM_DEPTH, 0n, 2, hashes);
  }

  get root(): bigint {
    return this.#tree.root as bigint;
  }

  /** Of a claim that is there. The siblings are from the leaf up. */
  placeOf(path: string): { index: number; siblings: bigint[] } {
    const index = this.#paths.indexOf(path);
    return { index, siblings: this.#tree.createProof(index).siblings.flat() };
  }
}

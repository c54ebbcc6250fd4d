// The `credential` circuit's input.
import { poseidon4 } from "poseidon-lite/poseidon4";
import { domainTag } from "../crypto/field.ts";
import { refusal } from "../modules/module.ts";
import { describeTime } from "../parsing/schema.ts";
import { CLAIM_DEPTH } from "./claims.ts";
import { describeCondition, whyUnmet } from "./conditions.ts";
import { credentialHash, type OpenedCredential } from "./credential.ts";
import { errors, explained } from "./errors.ts";
import { MAX_CONDITIONS } from "./fields.ts";
import type { CredentialKey } from "./keys.ts";
import { inCircuitOrder, type Query, type QuerySignals, signerInput } from "./query.ts";
import type { GapSignals } from "./revocation.ts";
import { disclosedWord, kindNumber } from "./values.ts";

const NO_CLAIM = { kind: 0n, value: 0n, index: 0, siblings: Array<bigint>(CLAIM_DEPTH).fill(0n) };

export interface Showing {
  held: OpenedCredential;
  key: CredentialKey;
  query: Query;
  /** Unix seconds. */
  provedAt: number;
}

/** Throws where no proof could hold, and says why. It looks at nothing outside this machine. */
export function checkShowable({ held, key, query, provedAt }: Showing): void {
  const { credential, facts, tree } = held;
  if (facts.holderKey !== BigInt(key.holder.holderKey)) throw refusal(errors, "wrong_holder");
  if (credential.type[1] !== query.type)
    throw explained("wrong_type", `the request is about a ${query.type}, and this is a ${credential.type[1]}`);
  if (provedAt < facts.validFrom)
    throw explained("credential_not_yet_valid", `the credential is valid from ${describeTime(facts.validFrom)}`);
  if (provedAt > facts.validUntil)
    throw explained("credential_expired", `the credential expired at ${describeTime(facts.validUntil)}`);
  const unmet = query.conditions.flatMap((condition, index) => {
    const reason = whyUnmet(condition, tree.leaves.get(condition.claim));
    return reason ? [{ index, condition, reason }] : [];
  });
  const lines = unmet.map((it) => `condition ${it.index + 1}, ${describeCondition(it.condition)}: ${it.reason}`);
  if (unmet.length > 0) throw explained("condition_not_met", lines.join("; "), { unmet });
}

export interface Setting extends GapSignals {
  asked: QuerySignals;
  revocationRoot: bigint;
  binding: bigint;
}

/** The private inputs of `HeldCredential` that come from the credential and its holder. */
export function heldSignals({ facts, issuerKey, signature }: OpenedCredential, key: CredentialKey): object {
  const { claimsRoot, validFrom, validUntil, serial } = facts;
  return { claimsRoot, validFrom, validUntil, serial, issuerKey, signature, secret: key.holderSecret() };
}

/** Those of an `AssertClaimIf` for each path. One that has no claim gets zeroes. */
export function claimSignals({ tree }: OpenedCredential, paths: string[]): object {
  const claims = paths.map((path) => {
    const leaf = tree.leaves.get(path);
    return leaf ? { kind: kindNumber(leaf.kind), value: leaf.value, ...tree.placeOf(path) } : NO_CLAIM;
  });
  return {
    claimKinds: claims.map(({ kind }) => kind),
    claimValues: claims.map(({ value }) => value),
    claimIndexes: claims.map(({ index }) => index),
    claimSiblings: claims.map(({ siblings }) => siblings),
  };
}

export function nullifierOf({ facts }: OpenedCredential, key: CredentialKey, scope: bigint): bigint {
  if (scope === 0n) return 0n;
  return poseidon4([domainTag("proofrail/credential-use/v1"), key.holderSecret(), credentialHash(facts), scope]);
}

/** Unchecked: see `checkShowable`. */
export function credentialSignals(
  { held, key, query, provedAt }: Showing,
  { asked, ...setting }: Setting,
): Record<string, unknown> & { nullifier: bigint; disclosed: bigint[] } {
  const { tree, keyId } = held;
  const conditions = inCircuitOrder(query.conditions);
  const paths = Array.from({ length: MAX_CONDITIONS }, (_, i) => conditions[i]?.claim ?? "");
  return {
    ...{ ...asked, ...setting, ...heldSignals(held, key), ...claimSignals(held, paths) },
    signer: signerInput({ keyId, provedAt }),
    nullifier: nullifierOf(held, key, asked.scope),
    disclosed: paths.map((path, i) => {
      const leaf = tree.leaves.get(path);
      return leaf && conditions[i]?.op === "disclose" ? disclosedWord(leaf) : 0n;
    }),
  };
}

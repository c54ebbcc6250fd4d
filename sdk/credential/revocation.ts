// An issuer's revocations. Everyone reads the whole list, so that asking shows nobody which serial is one's own.
import { IMT } from "@zk-kit/imt";
import type { Chain } from "../chains/chain.ts";
import { domainTag } from "../crypto/field.ts";
import { treeHash } from "../crypto/tree-hash.ts";
import { refusal } from "../modules/module.ts";
import { parseFields } from "../parsing/schema.ts";
import type { OpenedCredential } from "./credential.ts";
import { errors, explained } from "./errors.ts";
import { serialField } from "./fields.ts";
import { fetchIssuer, fetchRevoked, type Issuer } from "./state.ts";

export const REVOCATION_DEPTH = 20;
const LAST_SERIAL = 2n ** 64n - 1n;
const UNREVOKED_DOMAIN = domainTag("proofrail/unrevoked/v1");

export interface GapSignals {
  gap: [first: bigint, last: bigint];
  gapIndex: number;
  gapSiblings: bigint[];
}

/** Its leaves are the runs of serials that are not revoked, in order. */
export class RevocationTree {
  readonly root: bigint;
  readonly #gaps: GapSignals["gap"][] = [];
  readonly #tree: IMT;

  constructor(revoked: readonly bigint[]) {
    let first = 0n;
    for (const serial of [...BigUint64Array.from(revoked).sort(), LAST_SERIAL + 1n]) {
      if (first < serial) this.#gaps.push([first, serial - 1n]);
      first = serial + 1n;
    }
    const leaves = this.#gaps.map((gap) => treeHash([UNREVOKED_DOMAIN, ...gap]));
    this.#tree = new IMT(treeHash, REVOCATION_DEPTH, 0n, 2, leaves);
    this.root = revoked.length === 0 ? 0n : (this.#tree.root as bigint);
  }

  /** Nothing, for a serial that is revoked. */
  gapOf(serial: bigint): GapSignals | undefined {
    const gapIndex = this.#gaps.findIndex(([first, last]) => first <= serial && serial <= last);
    const gap = this.#gaps[gapIndex];
    return gap && { gap, gapIndex, gapSiblings: this.#tree.createProof(gapIndex).siblings.flat() };
  }
}

/** Which of the accepted accounts vouches for a credential, and the path that shows it is not revoked. */
export async function standingOf(
  chain: Chain,
  { credential, keyId, facts }: OpenedCredential,
  accepted: string[],
): Promise<{ issuer: Issuer; root: bigint; gap: GapSignals }> {
  const issuers = await Promise.all(accepted.map((it) => fetchIssuer(chain, it)));
  const signers = issuers.filter(({ keys }) => keys.some((it) => it.keyId === keyId));
  // Any account can register any key, so the one that the credential names comes first.
  const named = credential.credentialStatus.map((it) => chain.address.safeParse(it.issuer).data);
  const issuer = signers.find((it) => named.includes(it.issuer)) ?? signers[0];
  if (!issuer) throw explained("untrusted_issuer", `no issuer that is accepted has the key ${keyId} now`);
  const tree = new RevocationTree(await fetchRevoked(chain, issuer));
  if (tree.root !== BigInt(issuer.root)) throw refusal(errors, "unreadable_revocations", { issuer: issuer.issuer });
  const gap = tree.gapOf(facts.serial);
  if (!gap) throw refusal(errors, "credential_revoked");
  return { issuer, root: tree.root, gap };
}

/** The fields of `credential/revoke`, with the new root computed on this machine. Nothing, if all are revoked already. */
export async function revocationOf(
  chain: Chain,
  issuer: string,
  serials: (string | bigint)[],
): Promise<{ serials: string[]; root: string; revision: number } | undefined> {
  const wanted = new Set(serials.map((it) => parseFields(serialField, it)));
  const state = await fetchIssuer(chain, issuer);
  const revoked = await fetchRevoked(chain, state);
  for (const serial of revoked) wanted.delete(serial);
  if (wanted.size === 0) return undefined;
  const { root } = new RevocationTree([...revoked, ...wanted]);
  return { serials: [...wanted].map(String), root: `${root}`, revision: state.revision };
}

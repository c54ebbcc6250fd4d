// Whether the credential behind a VC-JWT still counts. A proof does not show which credential it is of, so the token
// ends with the revocation root that the proof was made under, as the proof itself does.
import type { Chain } from "../../sdk/chains/chain.ts";
import { CLOCK_DRIFT, fetchIssuer, fetchRevocations, type Issuer, rootAt } from "../../sdk/credential/state.ts";
import { type PolicySubject, parseJwt } from "../../sdk/policy/jwt.ts";
import type { Caller } from "../access/caller.ts";
import type { RelayerContext } from "../context.ts";
import { offThread } from "../workers/run.ts";
import { credentialTermsTask } from "./tasks.ts";

/** What a proof about a credential was made under. */
export interface Standing {
  network: string;
  issuer: string;
  keyId: string;
  revision: number;
  /** When the token was issued, by the chain's clock. */
  checkedAt: number;
}

export interface IssuedRow {
  policy: string;
  statement: string;
  sealed: string;
  standing: Standing | null;
}

export type Ending = { status: "revoked" | "unknown"; reason: string };

const RETIRED: Ending = { status: "revoked", reason: "the credential's issuer has retired its key" };
const REVOKED: Ending = {
  status: "revoked",
  reason: "the credential's issuer has revoked one since, which may be this one; a new proof gives a new token",
};
const UNKNOWN: Ending = { status: "unknown", reason: "this relayer can no longer follow the credential's issuer" };

/** Nothing, while it counts, or if the policy has no credential. */
export async function endingOf(context: RelayerContext, caller: Caller, row: IssuedRow): Promise<Ending | undefined> {
  const credential = await offThread(context, caller, credentialTermsTask, row.policy);
  if (!credential) return undefined;
  const known = row.standing ?? namedInToken(context, row);
  const chain = known && context.networks.get(known.network)?.chain;
  if (!known || !chain) return UNKNOWN;

  const [issuer, { maxRootAge }] = [await fetchIssuer(chain, known.issuer), credential];
  const { isRetired, revision } =
    "revision" in known
      ? { isRetired: await hasRetired(context, issuer, known), revision: known.revision }
      : await worstSince(context, chain, issuer, known.provedAt - CLOCK_DRIFT, maxRootAge);
  if (isRetired) return RETIRED;
  return (await rootAt(chain, issuer, revision, { maxRootAge, now: await chain.now() })) ? undefined : REVOKED;
}

/** The chain shows only the keys of today, so the index tells of one that was retired and then added again. */
async function hasRetired({ database }: RelayerContext, issuer: Issuer, standing: Standing): Promise<boolean> {
  if (!issuer.keys.some(({ keyId }) => keyId === standing.keyId)) return true;
  const retirements = await database.query(
    `select from events where network = $1 and module = 'credential' and name = 'KeyRetired'
       and fields ->> 'issuer' = $2 and fields ->> 'keyId' = $3 and time >= $4 limit 1`,
    // A later block's time may be behind the clock that gave `checkedAt`.
    [standing.network, standing.issuer, standing.keyId, standing.checkedAt - CLOCK_DRIFT],
  );
  return retirements.length > 0;
}

/** A row of version 0.1.0 has no standing, and its token names only the issuer and the time. */
function namedInToken(
  { sealer }: RelayerContext,
  { sealed, statement }: IssuedRow,
): { network: string; issuer: string; provedAt: number } | undefined {
  const jwt = sealer.tryUnseal(sealed, statement);
  const subject = jwt === undefined ? undefined : (parseJwt(jwt).payload.credentialSubject as PolicySubject);
  return subject?.vouchedBy && { ...subject.vouchedBy, provedAt: Date.parse(subject.provedAt) / 1000 };
}

/** For a proof that was checked at this time or later: the oldest root that it could have, and any retired key. */
async function worstSince(
  { database }: RelayerContext,
  chain: Chain,
  issuer: Issuer,
  time: number,
  maxRootAge: number,
): Promise<{ isRetired: boolean; revision: number }> {
  const retirements = await database.query(
    `select from events where network = $1 and module = 'credential' and name = 'KeyRetired'
       and fields ->> 'issuer' = $2 and time >= $3 limit 1`,
    [chain.deployment.name, issuer.issuer, time],
  );
  return { isRetired: retirements.length > 0, revision: await revisionAt(chain, issuer, time - maxRootAge) };
}

/** The first that had not ended by this time. An issuer may have any number of revocations, so it reads only a few. */
export async function revisionAt(chain: Chain, issuer: Issuer, time: number): Promise<number> {
  let [low, high] = [0, issuer.revision];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const [ending] = await fetchRevocations(chain, issuer, middle, 1);
    if (ending && ending.revokedAt <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

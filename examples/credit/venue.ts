// A vault operator that asks less collateral of a better band. It reads the band at the gate, and never sees a score.
import { type NetworkClient, runRead, type SentTransaction, type Wallet } from "proofrail";
import { type BureauSettings, SCORE_TYPE } from "./bureau.ts";
import { SCORE_RANGE } from "./score.ts";

/** Each with the collateral that it asks, as a percentage of the loan. */
const BANDS = [
  { label: "C", minInclusive: SCORE_RANGE.min, maxExclusive: 620, percent: 200n },
  { label: "B", minInclusive: 620, maxExclusive: 720, percent: 140n },
  { label: "A", minInclusive: 720, maxExclusive: SCORE_RANGE.max + 1, percent: 110n },
];
/** No less than the worst band's, so that nobody gains by hiding theirs. */
const WITHOUT_BAND = 200n;
const TERM_SECONDS = 7 * 86_400;

export function bandPolicy(namespace: string, issuers: BureauSettings["registries"]): object {
  const bands = BANDS.map(({ percent: _, ...band }) => band);
  return {
    id: `${namespace}.band`,
    version: "1.0.0",
    metadata: { namespace },
    credential: { type: SCORE_TYPE, issuers, maxRootAge: 0 },
    inputs: [{ id: "score", source: { kind: "credential" }, valueType: "number" }],
    rules: [],
    evaluation: { kind: "PASS_FAIL" },
    outputs: [{ name: "band", type: "enum", disclosed: true, derive: { kind: "BAND", from: "score", bands } }],
    validity: { ttl: "PT15M" },
  };
}

export interface Venue {
  client: NetworkClient;
  /** The operator that borrowers approve. */
  wallet: Wallet;
  token: string;
  /** Its own request for `bandPolicy`. */
  requestId: string;
}

/** Rounded up. */
export async function collateralFor({ client, requestId }: Venue, account: string, loan: bigint): Promise<bigint> {
  const { hasPassed, disclosed } = await runRead(await client.chain(), "credential/pass", { requestId, account });
  // A pass that has ended still says what it disclosed.
  const band = hasPassed ? BANDS.find(({ label }) => label === disclosed.band) : undefined;
  return (loan * (band?.percent ?? WITHOUT_BAND) + 99n) / 100n;
}

/** Locks the collateral in the borrower's own vault, for a week. */
export async function secureLoan(
  venue: Venue,
  { owner, loan, lockId }: { owner: string; loan: bigint; lockId: string },
): Promise<{ collateral: bigint; transactions: SentTransaction[] }> {
  const [{ client, wallet, token }, collateral] = [venue, await collateralFor(venue, owner, loan)];
  const deadline = (await (await client.chain()).now()) + TERM_SECONDS;
  const sent = await client.send(wallet, "vault/lock", { owner, token, lockId, amount: collateral, deadline });
  return { collateral, ...sent };
}

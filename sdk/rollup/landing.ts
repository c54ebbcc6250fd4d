// Which operation on chain has an account's nonce. A batch does not spell nonces out.
import { ignoring } from "../errors.ts";
import { type Attempt, isSamePayment } from "./attempt.ts";
import { type Landed, landedOperations, noVerdict, type Place } from "./history.ts";

interface Slot {
  account: number;
  nonce: number;
}

/**
 * @param tried The journal's payments with this nonce, which say where to look.
 * @param isOver None of them can land from now on, so finding nothing is a verdict.
 */
export async function findLanding(
  place: Place,
  slot: Slot,
  tried: Attempt[],
  { sequence, isOver }: { sequence: number; isOver: boolean },
): Promise<Landed | undefined> {
  const since = (after: number): AsyncIterable<Landed> =>
    landedOperations(place, slot.account, { after, through: sequence });
  const isPlaced = tried.length > 0 && tried.every(({ twins }) => twins !== null);
  const found = isPlaced ? await firstLanded(since(Math.min(...tried.map(({ after }) => after))), tried) : undefined;

  // Where the recent batches and the relayer differ, or say too little, nonces are counted from the first batch.
  const said = await saidBatch(place, slot);
  const isAgreed = found?.sequence === (said !== undefined && said <= sequence ? said : undefined);
  const isSure = found || !isOver || (isPlaced && tried.every(({ twins }) => twins === 0));
  return isAgreed && isSure ? found : nthLanded(since(0), slot.nonce);
}

/** On the relayer's word. */
export async function saidBatch({ client, rollupId }: Place, { account, nonce }: Slot): Promise<number | undefined> {
  const said = await client
    .read("rollup/operation", { rollupId, account, nonce })
    .catch(ignoring("unknown_operation"))
    .catch(noVerdict);
  return said?.sequence ?? undefined;
}

/** Of the payments that were tried with one nonce, the first to land has it. Any other landed with a later one. */
async function firstLanded(operations: AsyncIterable<Landed>, tried: Attempt[]): Promise<Landed | undefined> {
  const seen = new Map<Attempt, number>();
  for await (const landed of operations) {
    const own = tried.find((it) => landed.sequence > it.after && isSamePayment(it, landed));
    if (!own) continue;
    const before = seen.get(own) ?? 0;
    if (before === own.twins) return landed;
    seen.set(own, before + 1);
  }
  return undefined;
}

/** The one after `skipped` others. */
async function nthLanded(operations: AsyncIterable<Landed>, skipped: number): Promise<Landed | undefined> {
  let seen = 0;
  for await (const it of operations) if (seen++ === skipped) return it;
  return undefined;
}

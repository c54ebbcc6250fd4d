// A signed operation can be paid until its nonce is used, whatever the relayer answered. So one that was not accepted
// keeps its nonce for the next try, until the user's node shows what became of it.
import { z } from "zod";
import { failure, ignoring } from "../errors.ts";
import { type JournalEntry, journalEntry } from "../journal.ts";
import { refusal } from "../module.ts";
import { errors } from "./errors.ts";
import { findLanded, type Landed, landedOperations, noVerdict, type Place } from "./history.ts";
import { KINDS, type Operation } from "./operation.ts";
import { fetchRollup } from "./state.ts";

/** Accepted operations are kept only to know where to look for them. */
const KEPT = { accepted: 64, inAll: 256 };

const attemptSchema = z.object({
  kind: z.enum(KINDS),
  to: z.int(),
  amount: z.string(),
  nonce: z.int(),
  /** What the caller was last told. One is `awaited` if it was accepted, and a wait for it then failed. */
  state: z.enum(["unanswered", "accepted", "awaited", "final"]),
  /** It is in a batch after this one, behind `twins` like payments of this account. */
  after: z.int(),
  twins: z.int(),
  /** It did not exist until this batch was on chain. */
  signedAfter: z.int(),
});
type Attempt = z.infer<typeof attemptSchema>;

type Payment = Pick<Operation, "kind" | "to"> & { amount: bigint | string };
type Numbered = Payment & { account: number; nonce: number };

/** The fee does not count: a retry with a higher one is still the same payment. */
function isSamePayment(a: Payment, b: Payment): boolean {
  return a.kind === b.kind && a.to === b.to && `${a.amount}` === `${b.amount}`;
}

const isInDoubt = ({ state }: Attempt): boolean => state === "unanswered" || state === "awaited";

/** What one key has given to a rollup's sequencer. */
export class Attempts {
  readonly #place: Place;
  readonly #entry: JournalEntry<Attempt[]>;
  /** A nonce that was found unused, with the root at that time. */
  #unused?: string;

  constructor(place: Place, key: bigint) {
    this.#place = place;
    this.#entry = journalEntry(place.client.journal, `rollup/${place.rollupId}/${key}`, z.array(attemptSchema));
  }

  /** Past the operation that was accepted last. */
  leastNonce(): number {
    return (this.#load().findLast(({ state }) => state !== "unanswered")?.nonce ?? -1) + 1;
  }

  /**
   * Call before the relayer is given it.
   * @param signedAfter For a new payment, the newest batch when it was signed.
   */
  async begin(operation: Numbered, signedAfter?: number): Promise<void> {
    const { sequence } = await fetchRollup(this.#place.chain, this.#place.rollupId);
    const [known, { kind, to, amount, nonce }] = [this.#find(operation), operation];
    if (known && (signedAfter === undefined || isInDoubt(known))) return;
    // A nonce that is new again was lost by the sequencer, or by a local chain that was started afresh.
    const all = this.#load().filter((it) => signedAfter === undefined || it.nonce < nonce || isInDoubt(it));
    const earlier = all.filter((it) => it.nonce < nonce && it.state !== "unanswered");
    const twin = earlier.findLast((it) => isSamePayment(it, operation));
    const isPending = twin && !earlier.some((it) => it.state === "final" && it.nonce >= twin.nonce);
    const place = isPending ? { after: twin.after, twins: twin.twins + 1 } : { after: sequence, twins: 0 };
    const attempt = { kind, to, amount: `${amount}`, nonce, signedAfter: signedAfter ?? 0, ...place };
    this.#save([...all, { ...attempt, state: "unanswered" }]);
  }

  /** What the caller is told. While it knows that this is on its way, a like payment is a new one. */
  note(operation: Numbered, state: "accepted" | "awaited" | "final"): void {
    const own = this.#find(operation);
    if (!own || own.state === "final") return;
    const all = this.#load();
    if (own.state === "unanswered") {
      // It is now the newest, and stands for every try of this payment.
      this.#save([...all.filter((it) => !(isInDoubt(it) && isSamePayment(it, own))), { ...own, state }]);
    } else this.#save(all.map((it) => (it.nonce === own.nonce && isSamePayment(it, own) ? { ...it, state } : it)));
  }

  /** Whether what landed under an operation's nonce is that operation, and not a like one from before it. */
  isLandingOf(landed: Landed, operation: Numbered): boolean {
    return isSamePayment(landed, operation) && landed.sequence > (this.#find(operation)?.signedAfter ?? 0);
  }

  #find(operation: Payment & { nonce: number }): Attempt | undefined {
    return this.#load().find((it) => it.nonce === operation.nonce && isSamePayment(it, operation));
  }

  /**
   * The nonce that a payment must have, so that it and an earlier try cannot both be paid. Nothing, if any will do.
   * With a `fee`, that try has been paid, and this is to be the very same operation.
   */
  async nonceFor(payment: Payment & { account: number }): Promise<{ nonce: number; fee?: bigint } | undefined> {
    const [all, { account }] = [this.#load(), payment];
    const last = all.at(-1);
    const retried = all.find((it) => isInDoubt(it) && isSamePayment(it, payment));
    const nonce = (retried ?? (last?.state === "unanswered" ? last : undefined))?.nonce;
    if (nonce === undefined) return undefined;

    // To sign with the same nonce is always safe, so the node is asked only before giving it up.
    const isSaidUsed = (await this.#saidBatch(account, nonce)) !== undefined;
    const used = isSaidUsed ? await this.landedAt(account, nonce) : undefined;
    const rivals = all.filter((it) => it.nonce === nonce);
    if (!used && rivals.every((it) => it === retried || it.state === "unanswered")) return { nonce };
    const paid = used && rivals.find((it) => isInDoubt(it) && this.isLandingOf(used, { ...it, account }));
    if (used && paid && paid === retried) return { nonce, fee: used.fee };
    if (!used?.isFinal) throw refusal(errors, "nonce_undecided", { account, nonce });

    this.#save(this.#load().filter((it) => it.nonce !== nonce));
    if (!paid) return this.nonceFor(payment);
    throw failure(
      "already_paid",
      `the earlier ${used.kind} of ${used.amount} to account ${used.to} went through, though it seemed to fail. Nothing was signed now; ask again only to pay this too`,
      { account, nonce, hash: used.hash },
    );
  }

  /** The operation that the node shows under a nonce. Throws `rollup_frozen` if there can never be one. */
  async landedAt(account: number, nonce: number): Promise<Landed | undefined> {
    const { sequence, root, isFrozen } = await fetchRollup(this.#place.chain, this.#place.rollupId);
    if (this.#unused === `${account} ${nonce} ${root}` && !isFrozen) return undefined;
    const since = (after: number): AsyncIterable<Landed> =>
      landedOperations(this.#place, account, { after, through: sequence });
    const tried = this.#load().filter((it) => it.nonce === nonce);
    let found: Landed | undefined;
    for (const it of tried) found ??= await findLanded(since(it.after), it.twins, (its) => isSamePayment(its, it));

    // A batch does not spell out nonces. Where the recent batches and the relayer differ, or say too little, they are
    // counted from the first batch.
    const said = await this.#saidBatch(account, nonce);
    const isAgreed = found?.sequence === (said !== undefined && said <= sequence ? said : undefined);
    const isSure = found || !isFrozen || (tried.length > 0 && tried.every(({ twins }) => twins === 0));
    if (!isAgreed || !isSure) found = await findLanded(since(0), nonce);
    if (!found && isFrozen) throw refusal(errors, "rollup_frozen");
    if (!found && tried.length > 0) this.#unused = `${account} ${nonce} ${root}`;
    return found;
  }

  async #saidBatch(account: number, nonce: number): Promise<number | undefined> {
    const { client, rollupId } = this.#place;
    const said = await client
      .read("rollup/operation", { rollupId, account, nonce })
      .catch(ignoring("unknown_operation"))
      .catch(noVerdict);
    return said?.sequence ?? undefined;
  }

  #load(): Attempt[] {
    return this.#entry.load() ?? [];
  }

  #save(all: Attempt[]): void {
    const inDoubt = new Set(all.filter(isInDoubt).map(({ nonce }) => nonce));
    const kept = all.filter(({ nonce }, i) => inDoubt.has(nonce) || i >= all.length - KEPT.accepted);
    this.#entry.save(kept.slice(-KEPT.inAll));
  }
}

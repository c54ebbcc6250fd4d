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
/** A like payment that nobody waited for is by then taken to have landed, since a node may no longer show it. */
const PENDING_MS = 86_400_000;
const ONCE_MORE = "Nothing was signed now; ask again only to pay once more";

const attemptSchema = z.object({
  kind: z.enum(KINDS),
  to: z.int(),
  amount: z.string(),
  nonce: z.int(),
  /**
   * `unanswered`: it was refused, or the answer was lost, and the next payment takes its nonce. `doubted`: only a like
   * payment does. `awaited`: it was accepted, and a wait for it has begun and not ended. `final`: its
   * nonce is used for good, by it or by another.
   */
  state: z.enum(["unanswered", "doubted", "accepted", "awaited", "final"]),
  sentAt: z.int(),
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

const isInDoubt = ({ state }: Attempt): boolean => state === "unanswered" || state === "doubted";
const describe = ({ kind, amount, to, nonce }: Attempt): string =>
  `${kind} of ${amount} to account ${to}, with the nonce ${nonce},`;

/** In this process, by a journal's entry: the last payment's turn, and the nonces that are being waited for. */
const turns = new Map<string, Promise<unknown>>();
const waits = new Set<string>();

/** What one key has given to a rollup's sequencer. */
export class Attempts {
  readonly #place: Place;
  readonly #name: string;
  readonly #entry: JournalEntry<Attempt[]>;
  /** A nonce that was found unused, with the root at that time. */
  #unused?: string;

  constructor(place: Place, key: bigint) {
    this.#place = place;
    this.#name = `rollup/${place.rollupId}/${key}`;
    this.#entry = journalEntry(place.client.journal, this.#name, z.array(attemptSchema));
  }

  /** Payments take turns, since each needs the nonce after the last. */
  inTurn<T>(pay: () => Promise<T>): Promise<T> {
    const paying = (turns.get(this.#name) ?? Promise.resolve()).then(pay);
    const turn: Promise<unknown> = paying
      .catch(() => undefined)
      .then(() => turns.get(this.#name) === turn && turns.delete(this.#name));
    turns.set(this.#name, turn);
    return paying;
  }

  /** Past every operation that was accepted. */
  leastNonce(): number {
    return Math.max(0, ...this.#load().flatMap((it) => (isInDoubt(it) ? [] : it.nonce + 1)));
  }

  /**
   * Call before the relayer is given it.
   * @param signedAfter Unless the caller chose its nonce, the newest batch when it was signed.
   */
  async begin(operation: Numbered, signedAfter?: number): Promise<void> {
    const { sequence } = await fetchRollup(this.#place.chain, this.#place.rollupId);
    const [known, { kind, to, amount, nonce }] = [this.#find(operation), operation];
    if (known && (signedAfter === undefined || isInDoubt(known))) return;
    // A nonce that is new again was lost by the sequencer, or by a local chain that was started afresh.
    const all = this.#load().filter((it) => it.nonce < nonce + (known ? 0 : 1) || isInDoubt(it));
    const earlier = all.filter((it) => it.nonce < nonce && !isInDoubt(it) && Date.now() - it.sentAt < PENDING_MS);
    const twin = earlier.findLast((it) => isSamePayment(it, operation));
    const isPending = twin && !earlier.some((it) => it.state === "final" && it.nonce >= twin.nonce);
    const place = isPending ? { after: twin.after, twins: twin.twins + 1 } : { after: sequence, twins: 0 };
    const attempt = { kind, to, amount: `${amount}`, nonce, signedAfter: signedAfter ?? 0, ...place };
    this.#save([...all, { ...attempt, state: "unanswered", sentAt: Date.now() }]);
  }

  /** The caller now knows that it is on its way, so it stands for every try of this payment, and a like one is new. */
  accept(operation: Numbered): void {
    const own = this.#find(operation);
    if (!own || !isInDoubt(own)) return;
    const others = this.#load().filter((it) => !(isInDoubt(it) && isSamePayment(it, own)));
    this.#save([
      ...others.map((it): Attempt => (isInDoubt(it) ? { ...it, state: "doubted" } : it)),
      { ...own, state: "accepted" },
    ]);
  }

  /** A wait that fails, or ends with its process, leaves the operation in doubt. */
  async awaiting<T>(operation: Numbered, wait: () => Promise<T>): Promise<T> {
    const name = `${this.#name} ${operation.nonce}`;
    waits.add(name);
    try {
      this.#note(operation, "awaited");
      const outcome = await wait();
      this.#note(operation, "final");
      return outcome;
    } catch (error) {
      this.#note(operation, "doubted");
      throw error;
    } finally {
      waits.delete(name);
    }
  }

  #note(operation: Payment & { nonce: number }, state: Attempt["state"]): void {
    const isOwn = (it: Attempt): boolean => it.nonce === operation.nonce && isSamePayment(it, operation);
    const all = this.#load();
    if (all.some((it) => isOwn(it) && it.state !== "final"))
      this.#save(all.map((it) => (isOwn(it) ? { ...it, state } : it)));
  }

  /** Whether what landed under an operation's nonce is that operation, and not a like one from before it. */
  isLandingOf(landed: Landed, operation: Numbered): boolean {
    return isSamePayment(landed, operation) && landed.sequence > (this.#find(operation)?.signedAfter ?? 0);
  }

  #find(operation: Payment & { nonce: number }): Attempt | undefined {
    return this.#load().find((it) => it.nonce === operation.nonce && isSamePayment(it, operation));
  }

  /** The nonce that a payment must have, so that it and an earlier try cannot both be paid. Nothing, if any will do. */
  async nonceFor(payment: Payment & { account: number }, isFrozen: boolean): Promise<number | undefined> {
    this.#refuseIfAwaitedElsewhere(payment);
    const [all, { account }] = [this.#load(), payment];
    const retried = all.find((it) => isInDoubt(it) && isSamePayment(it, payment));
    const earlier = retried ?? all.findLast(({ state }) => state === "unanswered");
    if (!earlier) return undefined;
    const [{ nonce }, details] = [earlier, { account, nonce: earlier.nonce }];
    /** The caller is told once. A try of another payment stays in doubt, for its own retry. */
    const telling = (error: Error): Error => {
      this.#note(earlier, retried ? "accepted" : "doubted");
      return error;
    };

    const unlessForgotten = (error: unknown): never => {
      ignoring("incomplete_history")(error);
      const message = `the node no longer shows if the ${describe(earlier)} went through. ${ONCE_MORE}`;
      throw telling(failure("outcome_unknown", message, details));
    };

    // To sign with the same nonce is always safe, so the node is asked only before giving it up.
    const isOver = isFrozen || (await this.#saidBatch(account, nonce)) !== undefined;
    const used = isOver ? await this.landedAt(account, nonce).catch(unlessForgotten) : undefined;
    if (!used && !all.some((it) => it.nonce === nonce && !isInDoubt(it))) return nonce;
    if (used && this.isLandingOf(used, { ...earlier, account })) {
      const message = `the ${describe(earlier)} went through, though it seemed to fail. ${ONCE_MORE}`;
      throw telling(
        failure(retried ? "already_paid" : "earlier_payment_made", message, { ...details, hash: used.hash }),
      );
    }
    if (!used?.isFinal) throw refusal(errors, "nonce_undecided", details);
    this.#note(earlier, "final");
    return this.nonceFor(payment, isFrozen);
  }

  /** By a process that was stopped, or is waiting still. The caller is told once. */
  #refuseIfAwaitedElsewhere(payment: Payment & { account: number }): void {
    const awaited = this.#load().find(
      (it) => it.state === "awaited" && isSamePayment(it, payment) && !waits.has(`${this.#name} ${it.nonce}`),
    );
    if (!awaited) return;
    this.#note(awaited, "doubted");
    throw failure(
      "outcome_unknown",
      `another run's ${describe(awaited)} was accepted. Nothing was signed now; let that run end, or if it has, ask again to retry its payment`,
      { account: payment.account, nonce: awaited.nonce },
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

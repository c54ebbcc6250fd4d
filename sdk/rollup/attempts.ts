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
const KEPT_ACCEPTED = 64;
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
  /** A request with it has no answer yet, or its process ended first. */
  isSending: z.boolean().optional(),
  /** When it was first sent. */
  sentAt: z.int(),
  /** It is in a batch after this one, behind `twins` like payments of this account, if their number is known. */
  after: z.int(),
  twins: z.int().nullable(),
  /** It did not exist until this batch was on chain. */
  signedAfter: z.int(),
});
type Attempt = z.infer<typeof attemptSchema>;

type Payment = Pick<Operation, "kind" | "to"> & { amount: bigint | string };
type Numbered = Payment & { nonce: number };

/** How a payment came by a nonce that its caller did not give. */
export interface Signing {
  /** The newest batch, and the time, before the nonce was chosen. */
  sequence: number;
  time: number;
  isRetry: boolean;
}

/** The fee does not count: a retry with a higher one is still the same payment. */
function isSamePayment(a: Payment, b: Payment): boolean {
  return a.kind === b.kind && a.to === b.to && `${a.amount}` === `${b.amount}`;
}

const isSame = (a: Numbered, b: Numbered): boolean => a.nonce === b.nonce && isSamePayment(a, b);
const isInDoubt = ({ state }: Attempt): boolean => state === "unanswered" || state === "doubted";
const describe = ({ kind, amount, to, nonce }: Attempt): string =>
  `${kind} of ${amount} to account ${to}, with the nonce ${nonce},`;

function attemptAt({ kind, to, amount, nonce }: Numbered, state: Attempt["state"]): Attempt {
  return { kind, to, amount: `${amount}`, nonce, state, sentAt: Date.now(), after: 0, twins: null, signedAfter: 0 };
}

/** In this process, by a journal's entry, the nonces that are being waited for. */
const waits = new Set<string>();

/** What one key has given to a rollup's sequencer, or waited for, of one account's payments. */
export class Attempts {
  readonly #place: Place;
  readonly #account: number;
  readonly #name: string;
  readonly #entry: JournalEntry<Attempt[]>;
  /** A nonce that was found unused, with the root at that time. */
  #unused?: string;

  constructor(place: Place, key: bigint, account: number) {
    this.#place = place;
    this.#account = account;
    this.#name = `rollup/${place.rollupId}/${key}/${account}`;
    this.#entry = journalEntry(place.client.journal, this.#name, z.array(attemptSchema));
  }

  /** Past every operation that was accepted. */
  leastNonce(): number {
    return Math.max(0, ...this.#load().flatMap((it) => (isInDoubt(it) ? [] : it.nonce + 1)));
  }

  /** Notes it before `send` gives it to the relayer. If that fails, it stays in doubt. */
  async sending<T>(operation: Numbered, signing: Signing | undefined, send: () => Promise<T>): Promise<T> {
    await this.#begin(operation, signing);
    try {
      const answer = await send();
      this.#accept(operation);
      return answer;
    } catch (error) {
      this.#change(operation, { isSending: undefined });
      throw error;
    }
  }

  async #begin(operation: Numbered, signing?: Signing): Promise<void> {
    const { sequence } = await fetchRollup(this.#place.chain, this.#place.rollupId);
    const [known, { nonce }] = [this.#find(operation), operation];
    const isTaken = known && (known.isSending || !isInDoubt(known));
    if (signing && isTaken && (signing.isRetry || known.sentAt >= signing.time))
      throw failure("duplicate_job", `another call has sent the same ${describe(known)} meanwhile. ${ONCE_MORE}`);
    if (known && isInDoubt(known)) return this.#change(operation, { isSending: true });
    if (known && !signing) return;
    // A nonce that is new again was lost by the sequencer, or by a local chain that was started afresh.
    const all = this.#load().filter((it) => it.nonce < nonce + (known ? 0 : 1) || isInDoubt(it));
    const earlier = all.filter((it) => it.nonce < nonce && Date.now() - it.sentAt < PENDING_MS);
    const twin = earlier.findLast((it) => isSamePayment(it, operation));
    const isPending = twin && !earlier.some((it) => it.state === "final" && it.nonce >= twin.nonce);
    const place = isPending
      ? { after: twin.after, twins: twin.twins === null || isInDoubt(twin) ? null : twin.twins + 1 }
      : { after: sequence, twins: 0 };
    const signedAfter = signing?.sequence ?? 0;
    this.#save([...all, { ...attemptAt(operation, "unanswered"), ...place, signedAfter, isSending: true }]);
  }

  /** The caller now knows that it is on its way, so a like one is new, unless another is in doubt too. */
  #accept(operation: Numbered): void {
    const own = this.#find(operation);
    if (!own || !isInDoubt(own)) return;
    // The caller went back from a nonce that was too far ahead.
    const isGivenUp = (it: Attempt): boolean =>
      isInDoubt(it) && !it.isSending && isSamePayment(it, own) && it.nonce > own.nonce && it.sentAt < own.sentAt;
    const others = this.#load().filter((it) => !isSame(it, own) && !isGivenUp(it));
    this.#save([
      ...others.map((it): Attempt => (isInDoubt(it) ? { ...it, state: "doubted" } : it)),
      { ...own, state: "accepted", isSending: undefined },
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

  /** Also one that the journal no longer has, or never had. */
  #note(operation: Numbered, state: Attempt["state"]): void {
    const known = this.#find(operation);
    if (!known) this.#save([...this.#load(), attemptAt(operation, state)]);
    else if (known.state !== "final") this.#change(operation, { state, isSending: undefined });
  }

  #change(operation: Numbered, changes: Partial<Attempt>): void {
    this.#save(this.#load().map((it) => (isSame(it, operation) ? { ...it, ...changes } : it)));
  }

  /** Whether what landed under an operation's nonce is that operation, and not a like one from before it. */
  isLandingOf(landed: Landed, operation: Numbered): boolean {
    return isSamePayment(landed, operation) && landed.sequence > (this.#find(operation)?.signedAfter ?? 0);
  }

  #find(operation: Numbered): Attempt | undefined {
    return this.#load().find((it) => isSame(it, operation));
  }

  /** The nonce that a payment must have, so that it and an earlier try cannot both be paid. Nothing, if any will do. */
  async nonceFor(payment: Payment, isFrozen: boolean): Promise<number | undefined> {
    this.#refuseIfUnderWayElsewhere(payment);
    const all = this.#load();
    const retried = all.find((it) => isInDoubt(it) && isSamePayment(it, payment));
    const earlier = retried ?? all.find(({ state }) => state === "unanswered");
    if (!earlier) return undefined;
    const [{ nonce }, details] = [earlier, { account: this.#account, nonce: earlier.nonce }];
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
    const isOver = isFrozen || (await this.#saidBatch(nonce)) !== undefined;
    const used = isOver ? await this.landedAt(nonce).catch(unlessForgotten) : undefined;
    if (!used && !all.some((it) => it.nonce === nonce && !isInDoubt(it))) return nonce;
    if (used && this.isLandingOf(used, earlier)) {
      const message = `the ${describe(earlier)} went through, though it seemed to fail. ${ONCE_MORE}`;
      throw telling(
        failure(retried ? "already_paid" : "earlier_payment_made", message, { ...details, hash: used.hash }),
      );
    }
    if (!used?.isFinal) throw refusal(errors, "nonce_undecided", details);
    this.#note(earlier, "final");
    return this.nonceFor(payment, isFrozen);
  }

  /** By a process that was stopped, or is at it still. The caller is told once. */
  #refuseIfUnderWayElsewhere(payment: Payment): void {
    const isAwaited = (it: Attempt): boolean => it.state === "awaited" && !waits.has(`${this.#name} ${it.nonce}`);
    const other = this.#load().find((it) => isSamePayment(it, payment) && (it.isSending || isAwaited(it)));
    if (!other) return;
    this.#note(other, other.state === "unanswered" ? other.state : "doubted");
    throw failure(
      "outcome_unknown",
      `another run's ${describe(other)} may still be paid. Nothing was signed now; let that run end, or if it has, ask again to retry its payment`,
      { account: this.#account, nonce: other.nonce },
    );
  }

  /** The operation that the node shows under a nonce. Throws `rollup_frozen` if there can never be one. */
  async landedAt(nonce: number): Promise<Landed | undefined> {
    const { sequence, root, isFrozen } = await fetchRollup(this.#place.chain, this.#place.rollupId);
    if (this.#unused === `${nonce} ${root}` && !isFrozen) return undefined;
    const since = (after: number): AsyncIterable<Landed> =>
      landedOperations(this.#place, this.#account, { after, through: sequence });
    const tried = this.#load().filter((it) => it.nonce === nonce);
    const isPlaced = tried.length > 0 && tried.every(({ twins }) => twins !== null);
    let found = isPlaced ? await firstLanded(since(Math.min(...tried.map(({ after }) => after))), tried) : undefined;

    // A batch does not spell out nonces. Where the recent batches and the relayer differ, or say too little, they are
    // counted from the first batch.
    const said = await this.#saidBatch(nonce);
    const isAgreed = found?.sequence === (said !== undefined && said <= sequence ? said : undefined);
    const isSure = found || !isFrozen || (isPlaced && tried.every(({ twins }) => twins === 0));
    if (!isAgreed || !isSure) found = await findLanded(since(0), nonce);
    if (!found && isFrozen) throw refusal(errors, "rollup_frozen");
    if (!found && tried.length > 0) this.#unused = `${nonce} ${root}`;
    return found;
  }

  async #saidBatch(nonce: number): Promise<number | undefined> {
    const { client, rollupId } = this.#place;
    const said = await client
      .read("rollup/operation", { rollupId, account: this.#account, nonce })
      .catch(ignoring("unknown_operation"))
      .catch(noVerdict);
    return said?.sequence ?? undefined;
  }

  #load(): Attempt[] {
    return this.#entry.load() ?? [];
  }

  /** In the order of their nonces. */
  #save(all: Attempt[]): void {
    const open = new Set(all.filter((it) => isInDoubt(it) || it.state === "awaited").map(({ nonce }) => nonce));
    const sorted = all.toSorted((a, b) => a.nonce - b.nonce);
    this.#entry.save(sorted.filter(({ nonce }, i) => open.has(nonce) || i >= all.length - KEPT_ACCEPTED));
  }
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

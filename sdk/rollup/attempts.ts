// A signed operation can be paid until its nonce is used, whatever the relayer answered. So one that was not accepted
// keeps its nonce for the next try, until the user's node shows what became of it.
import { z } from "zod";
import { type JournalEntry, journalEntry } from "../client/journal.ts";
import { failure, ignoring } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import {
  type Attempt,
  attemptAt,
  attemptSchema,
  hasEnded,
  isInDoubt,
  isSame,
  isSamePayment,
  type Numbered,
  type Payment,
} from "./attempt.ts";
import { errors } from "./errors.ts";
import type { Landed, Place } from "./history.ts";
import { findLanding, saidBatch } from "./landing.ts";
import type { Life } from "./operation.ts";
import { epochUnderRoot, fetchMember, fetchRollup } from "./state.ts";

/** Accepted operations are kept only to know where to look for them. */
const KEPT_ACCEPTED = 64;
/** A like payment that nobody waited for is by then taken to have landed, since a node may no longer show it. */
const PENDING_MS = 86_400_000;
const ONCE_MORE = "Nothing was signed now; ask again only to pay once more";

/** How a payment came by a nonce that its caller did not give. */
export interface Signing {
  /** The newest batch, and the time, before the nonce was chosen. */
  sequence: number;
  time: number;
  isRetry: boolean;
}

const describe = ({ kind, amount, to, nonce }: Attempt): string =>
  `${kind} of ${amount} to account ${to}, with the nonce ${nonce},`;

/** An account's newest epoch, and the rollup's newest batch. */
export interface Now {
  epoch: number;
  sequence: number;
}

/** Whether it was accepted, and cannot have ended unpaid. */
const holdsNonce = (it: Attempt, now: Now): boolean => it.state === "final" || !(isInDoubt(it) || hasEnded(it, now));

/** In this process, by a journal's entry, the nonces that are being waited for. */
const waits = new Set<string>();

/** What one owner has given to a rollup's sequencer, or waited for, of one account's payments. */
export class Attempts {
  readonly #place: Place;
  readonly #owner: string;
  readonly #account: number;
  readonly #name: string;
  readonly #entry: JournalEntry<Attempt[]>;
  /** A nonce that was found unused, with the root and the relayer's word at that time. */
  #unused?: string;

  constructor(place: Place, owner: string, account: number) {
    this.#place = place;
    this.#owner = owner;
    this.#account = account;
    this.#name = `rollup/${place.rollupId}/${owner}/${account}`;
    this.#entry = journalEntry(place.client.journal, this.#name, z.array(attemptSchema));
  }

  /** Past every operation that was accepted, but for those that may have ended unpaid. */
  leastNonce(now: Now): number {
    return Math.max(0, ...this.#load().flatMap((it) => (holdsNonce(it, now) ? it.nonce + 1 : [])));
  }

  /** Notes it before `send` gives it to the relayer. If that fails, it stays in doubt. */
  async sending<T>(operation: Numbered & Life, signing: Signing | undefined, send: () => Promise<T>): Promise<T> {
    await this.#begin(operation, signing);
    const earlier = this.#find(operation)?.life ?? operation;
    const [epoch, lastSequence] = [
      Math.max(earlier.epoch, operation.epoch),
      Math.max(earlier.lastSequence, operation.lastSequence),
    ];
    this.#change(operation, { life: { epoch, lastSequence } });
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
  async nonceFor(payment: Payment, now: Now, isFrozen: boolean): Promise<number | undefined> {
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
    const isOver = isFrozen || (await saidBatch(this.#place, details)) !== undefined;
    const used = isOver
      ? await this.landedAt(nonce).catch(ignoring("operation_void")).catch(unlessForgotten)
      : undefined;
    if (!used && !all.some((it) => it.nonce === nonce && holdsNonce(it, now))) return nonce;
    if (used && this.isLandingOf(used, earlier)) {
      const message = `the ${describe(earlier)} went through, though it seemed to fail. ${ONCE_MORE}`;
      throw telling(
        failure(retried ? "already_paid" : "earlier_payment_made", message, { ...details, hash: used.hash }),
      );
    }
    if (!used?.isFinal) throw refusal(errors, "nonce_undecided", details);
    this.#note(earlier, "final");
    return this.nonceFor(payment, now, isFrozen);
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

  /** The operation that the node shows under a nonce. Throws `rollup_frozen` or `operation_void` if none can come. */
  async landedAt(nonce: number): Promise<Landed | undefined> {
    const { chain, rollupId } = this.#place;
    // In this order, the rollup has at least the batch that ended the epoch.
    const [member, rollup] = [await fetchMember(chain, rollupId, this.#owner), await fetchRollup(chain, rollupId)];
    const { root, sequence, isFrozen } = rollup;
    const [slot, now] = [
      { account: this.#account, nonce },
      { epoch: member ? epochUnderRoot(member) : 0, sequence },
    ];
    const tried = this.#load().filter((it) => it.nonce === nonce);
    const isOver = isFrozen || (tried.length > 0 && tried.every((it) => hasEnded(it, now)));
    // The relayer's index may reach a batch only after the chain has shown it.
    const state = `${nonce} ${root} ${await saidBatch(this.#place, slot)}`;
    if (this.#unused === state && !isOver) return undefined;
    const found = await findLanding(this.#place, slot, tried, { sequence, isOver });
    if (!found && isOver) throw refusal(errors, isFrozen ? "rollup_frozen" : "operation_void");
    if (!found && tried.length > 0) this.#unused = state;
    return found;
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

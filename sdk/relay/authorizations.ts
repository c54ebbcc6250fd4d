// The journal of what a signer has had a relayer pay for, by which a retry is told from a second payment.
import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import { stepsOf } from "../chains/steps.ts";
import type { PreparedTransaction } from "../chains/transactions.ts";
import { type Journal, type JournalEntry, journalEntry } from "../client/journal.ts";
import { type Hex, keccak } from "../crypto/bytes.ts";
import { failure } from "../errors.ts";
import { stringifyJson } from "../parsing/json.ts";
import { poll } from "../waiting/poll.ts";
import { type Fate, fateOf, type Given, type Signer } from "./fate.ts";

/** Twice a blockhash's life on a public cluster, with the time to finalize it. */
const EXPIRY_WAIT_MS = 180_000;
const [MAX_KEPT, MAX_UNDER_WAY] = [256, 10_000];
const ONCE_MORE = "Nothing was signed now; ask again only to pay once more";

const attemptSchema = z.object({
  since: z.int(),
  nonce: z.string().optional(),
  transaction: z.string().optional(),
  /** Its caller was told so. Otherwise another process may still be waiting for it. */
  hasFailed: z.boolean().optional(),
});
type Attempt = z.infer<typeof attemptSchema>;

/** What to use in place of a new authorization: on EVM its nonce, and on Solana all of it. */
export type Reuse = { nonce?: Hex; transaction?: string };

export const nameOf = ({ nonce, transaction }: Omit<Given, "since">): string => `${nonce ?? transaction}`;

/** By name, those that this process gave out and has not seen fail. A like payment meanwhile is a second one. */
const underWay = new Map<string, object>();
/** Those that `authorize` made in place of one that failed. */
export const retries = new WeakSet<object>();

/** The authorizations of one action with the same fields that a relayer has, and that were not seen to succeed. */
export class Attempts {
  readonly signer: Signer;
  readonly #action: string;
  readonly #entry: JournalEntry<Attempt[]>;

  /** @param request As parsed, so that a number's or an address's spelling makes no difference. */
  constructor(chain: Chain, journal: Journal, action: string, request: { from: string }) {
    const [module, { chainId, contracts }] = [action.split("/")[0] as string, chain.deployment];
    this.signer = { chain, module, address: request.from };
    this.#action = action;
    const id = keccak(new TextEncoder().encode(stringifyJson([chainId, contracts[module], action, request])));
    this.#entry = journalEntry(journal, `authorization/${id}`, z.array(attemptSchema));
  }

  /** Call just before the relayer is given it: the process may end before any answer comes. */
  async begin(authorization: Reuse): Promise<Given> {
    const [{ nonce, transaction }, name] = [authorization, nameOf(authorization)];
    const head = await this.signer.chain.head();
    if (retries.has(authorization) && (underWay.get(name) ?? authorization) !== authorization)
      throw failure(
        "duplicate_job",
        "another call has retried the payment that failed; authorize again to pay once more",
      );
    const given = { since: this.#load().find((it) => nameOf(it) === name)?.since ?? head, nonce, transaction };
    this.#replace(given, given);
    underWay.set(name, authorization);
    if (underWay.size > MAX_UNDER_WAY) underWay.delete(underWay.keys().next().value as string);
    return given;
  }

  /** Even after it was seen to succeed: the caller may go by what it was told last. */
  noteFailure(given: Given): void {
    underWay.delete(nameOf(given));
    this.#replace(given, { ...given, hasFailed: true });
  }

  forget(given: Given): void {
    this.#replace(given);
  }

  /** What takes its place comes last. */
  #replace(given: Given, ...next: Attempt[]): void {
    const all = [...this.#load().filter((it) => nameOf(it) !== nameOf(given)), ...next];
    if (all.length > 0) this.#entry.save(all.slice(-MAX_KEPT));
    else this.#entry.erase();
  }

  #load(): Attempt[] {
    return this.#entry.load() ?? [];
  }

  #inDoubt(): Attempt[] {
    return this.#load().filter((it) => !underWay.has(nameOf(it)));
  }

  /** What a retry must use again, so that it and the attempt in doubt cannot both be paid. */
  async reuse(): Promise<Reuse> {
    await this.#settle(this.#inDoubt(), `a like ${this.#action} of another run`, "let that run end, or if it has,");
    const failed = this.#inDoubt().find(({ hasFailed }) => hasFailed);
    if (!failed) return {};
    // To the back, so that retries at once each take their own.
    this.#replace(failed, failed);
    const fate = await fateOf(this.signer, failed);
    if (fate === "live") return { nonce: failed.nonce as Hex | undefined, transaction: failed.transaction };
    this.forget(failed);
    this.#refuseIfPaid(fate, `the last such ${this.#action}, which seemed to fail,`);
    return this.reuse();
  }

  /** Those whose end nobody has seen. The caller is told once of each that went through, and once of the live ones. */
  async #settle(attempts: Attempt[], what: string, advice: string): Promise<void> {
    const live: Attempt[] = [];
    for (const it of attempts.filter(({ hasFailed }) => !hasFailed)) {
      const fate = await fateOf(this.signer, it);
      if (fate === "live") live.push(it);
      else this.forget(it);
      this.#refuseIfPaid(fate, what);
    }
    if (live.length === 0) return;
    for (const it of live) this.noteFailure(it);
    throw failure(
      "outcome_unknown",
      `${what} may still be paid. Nothing was signed now; ${advice} ask again to retry its payment`,
    );
  }

  #refuseIfPaid(fate: Fate, what: string): void {
    if (fate === "used") throw failure("already_paid", `${what} went through. ${ONCE_MORE}`);
    if (fate === "unknown")
      throw failure("outcome_unknown", `the node no longer shows if ${what} went through. ${ONCE_MORE}`);
  }

  /**
   * Before the signer pays for the action itself. On Solana this waits until the attempt in doubt has expired. On EVM
   * it gives the transaction that cancels it, which must go first.
   */
  async end(): Promise<PreparedTransaction[]> {
    // The signer may have given up on a job that the relayer holds back.
    const waiting = this.#load().filter((it) => underWay.has(nameOf(it)));
    await this.#settle(waiting, `a like ${this.#action} that a relayer has`, "wait for its job, or");
    const left = await poll(EXPIRY_WAIT_MS, [], async () => {
      const it = await this.reuse();
      return it.transaction ? undefined : it;
    });
    if (!left) throw failure("outcome_unknown", `the last such ${this.#action} may still be paid; ask again later`);
    if (!left.nonce) return [];
    const { chain, module, address } = this.signer;
    const summary = "Cancel the earlier try at this, which a relayer could still send";
    return chain.prepare(address, {
      evm: async (evm) => stepsOf(module).evmStep(evm, summary, "cancelAuthorization", left.nonce),
      solana: async () => [],
    });
  }
}

import type { Logger } from "pino";
import { RpcError } from "../../sdk/chains/rpc.ts";
import { ProofrailError } from "../../sdk/errors.ts";
import { LeaseLost } from "../database/lease.ts";
import { Poller } from "../poller.ts";
import { type Book, LOOKS_A_LEASE } from "./book.ts";
import type { Driver, DriverParts } from "./driver.ts";
import type { WatchedSigner } from "./watched-signer.ts";

/** With nothing to do: how often the database is asked for work, and the node for one of the network's keys' balances. */
const IDLE_MS = { work: 500, balance: 30_000 };
/** After this many leases of failed turns, the key is left to a relayer whose node or signer may work. */
const FAILING_LEASES = 2;
const MAX_BACK_OFF_MS = 2000;

/** Runs one fee key's driver for as long as this process holds the key's lease. */
export class Lane {
  readonly #book: Book<unknown>;
  readonly #driver: Driver;
  readonly #signer: WatchedSigner;
  readonly #log: Logger;
  readonly #leaseMs: number;
  readonly #lookMs: number;
  readonly #turns: Poller;
  readonly #lease: Poller;
  #term?: number;
  #restUntil = 0;
  #idleUntil = 0;
  #turnAt = 0;
  #failingSince?: number;
  #isDraining = false;
  #reported: { balance?: bigint; reason?: string; term?: number } = {};

  constructor(driver: Driver, { book, signer, config, log }: DriverParts<unknown>) {
    this.#signer = signer;
    this.#book = book;
    this.#driver = driver;
    this.#log = log;
    this.#leaseMs = config.leaseSeconds * 1000;
    this.#lookMs = IDLE_MS.balance * config.feeKeys.length;
    this.#turns = new Poller(config.pollSeconds * 1000, MAX_BACK_OFF_MS);
    this.#lease = new Poller(this.#leaseMs / LOOKS_A_LEASE, this.#leaseMs / LOOKS_A_LEASE);
  }

  async start(): Promise<void> {
    await this.#renew();
    this.#lease.start(
      () => this.#renew(),
      (err) => this.#log.warn({ err }, "the fee key's lease could not be renewed"),
    );
    this.#turns.start(
      () => this.#turn(),
      (err) => this.#log.debug({ err }, "a turn failed"),
    );
  }

  wake(): void {
    this.#idleUntil = 0;
    this.#turns.hurry();
  }

  /** Whatever is still in flight is stored, and the next holder goes on with it at once. */
  async stop(drainMs: number): Promise<void> {
    this.#isDraining = true;
    await this.#turns.stop(drainMs);
    this.#driver.stop?.();
    await this.#lease.stop();
    await this.#book.release();
  }

  async #renew(): Promise<boolean> {
    if (Date.now() >= this.#restUntil) this.#term = await this.#book.hold();
    return false;
  }

  async #turn(): Promise<boolean> {
    const term = this.#term;
    if (term === undefined || Date.now() < this.#idleUntil) return false;
    const isDue = this.#reported.term !== term || Date.now() - this.#turnAt > this.#lookMs;
    this.#idleUntil = Date.now() + IDLE_MS.work;
    const hasWork = await this.#book.hasWork();
    if (hasWork) this.#idleUntil = 0;
    else if (!isDue) return false;
    try {
      if (!hasWork && (await this.#isUnchanged(term))) return false;
      this.#book.begin(term);
      await this.#signer.retry();
      const { balance, reason, hasMoved } = await this.#driver.turn(!this.#isDraining);
      // After the turn, which has followed and sent again what was signed before.
      if (this.#signer.fault) throw this.#signer.fault;
      [this.#turnAt, this.#failingSince] = [Date.now(), undefined];
      await this.#report({ balance, reason, term });
      return hasMoved;
    } catch (error) {
      if (!(error instanceof LeaseLost)) await this.#failed(error, term);
      else if (this.#term === term) this.#term = undefined;
      throw error;
    }
  }

  /** One call, where a turn takes several. Only a turn can tell that a reason to wait has gone. */
  async #isUnchanged(term: number): Promise<boolean> {
    const { balance, reason, term: reportedIn } = this.#reported;
    if (reason || reportedIn !== term || (await this.#driver.balance()) !== balance) return false;
    [this.#turnAt, this.#failingSince] = [Date.now(), undefined];
    return true;
  }

  async #failed(error: unknown, term: number): Promise<void> {
    const isKnown = error instanceof ProofrailError || error instanceof RpcError;
    if (!isKnown && this.#failingSince === undefined) this.#log.error({ err: error }, "the sender failed");
    this.#failingSince ??= Date.now();
    const failingMs = Date.now() - this.#failingSince;
    // One failed call is no news, but a signer has made several.
    if (failingMs > this.#leaseMs / 2 || error === this.#signer.fault)
      await this.#report({ reason: isKnown ? error.message : "a fault; the log has it", term });
    if (failingMs < FAILING_LEASES * this.#leaseMs) return;
    [this.#term, this.#failingSince, this.#restUntil] = [undefined, undefined, Date.now() + this.#leaseMs / 2];
    await this.#book.release();
  }

  async #report(next: { balance?: bigint; reason?: string; term: number }): Promise<void> {
    const last = this.#reported;
    if (next.balance === last.balance && next.reason === last.reason && next.term === last.term) return;
    await this.#book.report(next.balance, next.reason);
    // The figures in a reason change from turn to turn.
    const kind = (reason = ""): string => reason.replace(/\d+/g, "");
    if (kind(next.reason) !== kind(last.reason))
      this.#log[next.reason ? "warn" : "info"](next.reason ? `jobs wait: ${next.reason}` : "jobs go on");
    this.#reported = next;
  }
}

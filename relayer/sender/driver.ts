import type { Logger } from "pino";
import { RpcError } from "../../sdk/chains/rpc.ts";
import type { TransactionStatus } from "../../sdk/chains/transactions.ts";
import { type ErrorBody, failure, ProofrailError } from "../../sdk/errors.ts";
import type { Ending } from "../jobs/records.ts";
import type { SenderConfig } from "../settings/network.ts";
import type { Book, Send } from "./book.ts";
import type { AtRisk } from "./reverts.ts";
import type { WatchedSigner } from "./watched-signer.ts";

/** For how long a simulation is tried again when the node gives no verdict on it. */
const UNCLEAR_MS = 600_000;
/** An app can make its own simulation unclear, and the job meanwhile holds its budget and a place at the fee key. */
const APP_UNCLEAR_MS = 6000;
const PAUSE_MS = 2000;

export type Outcome = Omit<Ending, "id">;

/** Ends a batch, whose jobs then go alone: the key may afford some of them, or another key can sign them. */
export const UNAFFORDABLE: Outcome = {
  error: failure("insufficient_funds", "the fee key cannot pay for the whole batch").toJSON(),
  spent: 0n,
};

export interface DriverParts<State> {
  signer: WatchedSigner;
  book: Book<State>;
  config: SenderConfig;
  log: Logger;
}

export interface Turn {
  balance: bigint;
  /** Why jobs wait. */
  reason?: string;
  /** Whether to take another turn at once. */
  hasMoved: boolean;
}

/** One chain's way of getting a key's sends mined. A turn may be cut short anywhere: the next reads the book afresh. */
export interface Driver {
  /** @param takesMore False while the process drains. */
  turn(takesMore: boolean): Promise<Turn>;
  balance(): Promise<bigint>;
  /** Ends what it does between turns. */
  stop?(): void;
}

/** A job's error, if a failed simulation is a verdict on it. A node's own failure ends the turn. */
export function verdictOf(error: unknown, { createdAt, state: { risk } }: Send<AtRisk>): ErrorBody | undefined {
  // An app's accounts may hold anything, and a job that always ended the turn would stop all of the key's others.
  if (risk && !(error instanceof ProofrailError || error instanceof RpcError))
    return failure("transaction_failed", `the call cannot be built: ${(error as Error).message}`).toJSON();
  if (!(error instanceof ProofrailError) || error.status >= 500) throw error;
  const isUnclear = ["transaction_rejected", "transaction_expired", "insufficient_funds"].includes(error.code);
  return isUnclear && Date.now() - createdAt.getTime() < (risk ? APP_UNCLEAR_MS : UNCLEAR_MS)
    ? undefined
    : error.toJSON();
}

/** Unsigned sends that cannot go on yet. They step aside for a moment, so that they hold up no others. */
export class Paused {
  readonly #until = new Map<number, number>();

  add({ id }: Send<unknown>): void {
    this.#until.set(id, Date.now() + PAUSE_MS);
  }

  leaveOut<State>(sends: Send<State>[]): Send<State>[] {
    for (const [id, until] of this.#until) if (until <= Date.now()) this.#until.delete(id);
    return sends.filter(({ id }) => !this.#until.has(id));
  }
}

export function endingOf(
  { hash, block, cost, events, error }: TransactionStatus,
  result: object | undefined,
  spent: bigint,
): Outcome {
  if (error) return { error: { code: error.code, message: error.message, details: { hash, block, cost } }, spent };
  return { result: { ...result, hash, block, cost, events }, spent };
}

/** The last block whose transactions are deep enough. */
export function dueBlock({ confirmations }: SenderConfig, head: number, finalized: number): number {
  if (confirmations === "finalized") return finalized;
  // A transaction can be in a newer block than the head that was read before it.
  return confirmations === 1 ? Number.MAX_SAFE_INTEGER : Math.max(finalized, head - confirmations + 1);
}

export function tooLittle(balance: bigint, unit: string): string {
  return `it has ${balance} ${unit}, which is too little for the next job; fund it`;
}

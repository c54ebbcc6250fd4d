import type { Logger } from "pino";
import { Counter, Gauge, type Registry } from "prom-client";
import { z } from "zod";
import { RpcError } from "../../sdk/chains/rpc.ts";
import { ProofrailError } from "../../sdk/errors.ts";
import type { Step } from "./step.ts";
import type { Position } from "./store.ts";

export const indexHealthSchema = z.object({
  status: z.enum(["ok", "degraded"]),
  block: z.int().optional().describe("Every event up to this block or slot is stored"),
  lag: z.int().optional().describe("In blocks or slots"),
  missingBefore: z.int().optional().describe("The node had pruned the history before this block or slot"),
  reason: z.string().optional(),
});
export type IndexHealth = z.infer<typeof indexHealthSchema>;

/** Tells the operator how one network's indexing goes: in the log, the metrics and /health. */
export class IndexMonitor {
  /** Steps that failed since the last that did not. */
  failures = 0;
  readonly #log: Logger;
  readonly #registry: Registry;
  readonly #labels: { network: string };
  readonly #stallSeconds: number;
  #last?: Step;
  #movedAt = Date.now();
  #error?: string;
  /** While the history is read into a draft, and the tables stand still: the block that the draft has reached. */
  #drafted?: number;
  #backfill?: string;

  constructor(network: string, log: Logger, registry: Registry, stallSeconds = Number.POSITIVE_INFINITY) {
    this.#stallSeconds = stallSeconds;
    this.#log = log.child({ network });
    this.#registry = registry;
    this.#labels = { network };
    this.#count({});
  }

  stepped(step: Step): void {
    const { head, position, stored, rewind } = step;
    if (this.failures > 0) this.#log.info("indexing goes on");
    if (position.missingBefore && position.missingBefore !== this.#last?.position.missingBefore)
      this.#log.error(describeGap(position));
    if (rewind) this.rewound(rewind);
    if (position.block !== this.#last?.position.block) this.#movedAt = Date.now();
    [this.#last, this.#error, this.#drafted, this.failures] = [step, undefined, undefined, 0];
    this.#count({ stored });
    this.#set("block", "Every event up to this block or slot is stored", position.block);
    this.#set("lag_blocks", "Blocks or slots between the index and the node", Math.max(0, head - position.block));
    this.#set("history_missing", "1 if the node had pruned history that is needed", position.missingBefore ? 1 : 0);
    this.#set("last_success_timestamp_seconds", "When the node was last read without an error", Date.now() / 1000);
  }

  drafted(block: number): void {
    [this.#error, this.#drafted, this.failures] = [undefined, block, 0];
  }

  /** With nothing, it has ended. */
  backfilling(state?: { apps: string[]; block?: number; error?: unknown }): void {
    const whose = state?.apps.join(", ") || "the other modules";
    const how = state?.error
      ? `cannot be read: ${describeError(state.error)}`
      : `is being read, up to ${state?.block} so far`;
    const reason = state && `the apps have changed, and the past of ${whose} ${how}`;
    if (state?.error && reason !== this.#backfill)
      this.#log.warn(state.error instanceof RpcError ? {} : { err: state.error }, `indexing: ${reason}`);
    this.#backfill = reason;
  }

  rewound({ cause, undone }: NonNullable<Step["rewind"]>): void {
    const why = cause === "reorg" ? "the chain has reorganised" : "the node now shows events that it had left out";
    this.#log.warn({ undone }, `${why}; rewinding the index`);
    this.#count({ [cause]: 1, undone });
  }

  failed(error: unknown): void {
    const reason = describeError(error);
    // A node's own words may repeat its URL's secret.
    if (reason !== this.#error) this.#log.warn(error instanceof RpcError ? {} : { err: error }, `indexing: ${reason}`);
    this.#error = reason;
    this.failures++;
    this.#count({ errors: 1 });
  }

  /** @param seen The node's head, which may be fresher than the last step's. */
  health(seen?: number): IndexHealth {
    const head = this.#last && Math.max(this.#last.head, seen ?? 0);
    const { block, missingBefore } = this.#last?.position ?? {};
    const reason =
      this.#error ??
      this.#draft() ??
      this.#stall() ??
      this.#backfill ??
      (this.#last && missingBefore ? describeGap(this.#last.position) : undefined);
    const lag = head === undefined || block === undefined ? undefined : Math.max(0, head - block);
    return { status: reason ? "degraded" : "ok", block, lag, missingBefore: missingBefore ?? undefined, reason };
  }

  #draft(): string | undefined {
    if (this.#drafted === undefined) return undefined;
    return `the history is being read again, and has reached ${this.#drafted}; the old tables are served until that ends`;
  }

  /** A node that has stopped following the chain still answers every call. */
  #stall(): string | undefined {
    if (Date.now() - this.#movedAt <= this.#stallSeconds * 1000) return undefined;
    return `the node has shown no new block for over ${this.#stallSeconds} s; it or the chain may have stopped`;
  }

  #count({ stored = 0, undone = 0, reorg = 0, missed = 0, errors = 0 }): void {
    this.#metric(Counter, "events_total", "Events stored").inc(this.#labels, stored);
    this.#metric(Counter, "undone_events_total", "Events undone by a rewind").inc(this.#labels, undone);
    this.#metric(Counter, "reorgs_total", "Rewinds after a hash mismatch").inc(this.#labels, reorg);
    this.#metric(Counter, "repairs_total", "Rewinds to store events that were missed").inc(this.#labels, missed);
    this.#metric(Counter, "errors_total", "Steps that failed, and were tried again").inc(this.#labels, errors);
  }

  #set(name: string, help: string, value: number): void {
    this.#metric(Gauge, name, help).set(this.#labels, value);
  }

  /** Networks share each metric. */
  #metric<Metric>(Kind: new (settings: MetricSettings) => Metric, suffix: string, help: string): Metric {
    const name = `proofrail_indexer_${suffix}`;
    const known = this.#registry.getSingleMetric(name) as Metric | undefined;
    return known ?? new Kind({ name, help, labelNames: ["network"], registers: [this.#registry] });
  }
}

interface MetricSettings {
  name: string;
  help: string;
  labelNames: string[];
  registers: Registry[];
}

function describeGap({ missingBefore, hash }: Position): string {
  const place = `${hash === null ? "slot" : "block"} ${missingBefore}`;
  return `the node has pruned its history before ${place}, so events may be missing; reindex from a node that has it`;
}

function describeError(error: unknown): string {
  if (error instanceof ProofrailError) return error.message;
  return error instanceof RpcError ? `the node refused a request (error ${error.code})` : "a fault; the log has it";
}

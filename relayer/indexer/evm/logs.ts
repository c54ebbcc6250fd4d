import { toQuantity } from "ethers";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import type { EvmLog } from "../../../sdk/chains/evm/contract.ts";
import { failure } from "../../../sdk/errors.ts";
import { isThrottling, patiently } from "../requests.ts";

export interface Log extends EvmLog {
  blockNumber: string;
  blockHash: string;
  transactionHash: string;
  logIndex: string;
  removed?: boolean;
}

const FIRST_SPAN = 1000;
const MAX_SPAN = 50_000;
/** A batch is cut at the end of the block that holds this many logs. */
const MAX_LOGS = 1000;
/** After a refusal, this many full ranges must pass before a wider one is tried. */
const CALM_RANGES = 10;

/** Reads logs in ranges as wide as the node allows. */
export class LogReader {
  readonly #chain: EvmChain;
  readonly #signal: AbortSignal;
  #span = FIRST_SPAN;
  #untilWider = 0;

  constructor(chain: EvmChain, signal: AbortSignal) {
    this.#chain = chain;
    this.#signal = signal;
  }

  /** Every log of the modules from `from` to `to`, in order; `to` is as far towards `head` as one answer goes. */
  async read(from: number, head: number): Promise<{ logs: Log[]; to: number }> {
    for (;;) {
      const to = Math.min(head, from + this.#span - 1);
      try {
        return this.#cut(await patiently(() => this.#ask(from, to), this.#signal), from, to);
      } catch (error) {
        // Nodes word "too wide" in dozens of ways, or just time out, so all else but throttling is taken for it.
        if (to === from || isThrottling(error) || this.#signal.aborted) throw error;
        this.#narrow(Math.floor((to - from + 1) / 2));
      }
    }
  }

  async #ask(from: number, to: number): Promise<Log[]> {
    const address = this.#chain.contracts.map((contract) => contract.address);
    // To a node, no address means every address.
    if (address.length === 0) return [];
    const filter = { address, fromBlock: toQuantity(from), toBlock: toQuantity(to) };
    const logs = await this.#chain.rpc<Log[]>("eth_getLogs", filter);
    if (!Array.isArray(logs) || logs.some((log) => Number(log.blockNumber) < from || Number(log.blockNumber) > to))
      throw failure("node_unavailable", `the node did not answer with the logs of blocks ${from} to ${to}`);
    const unique = new Map(logs.map((log) => [`${log.blockHash} ${log.transactionHash} ${log.logIndex}`, log]));
    return [...unique.values()].sort(
      (a, b) => Number(a.blockNumber) - Number(b.blockNumber) || Number(a.logIndex) - Number(b.logIndex),
    );
  }

  #cut(logs: Log[], from: number, to: number): { logs: Log[]; to: number } {
    const overflow = logs[MAX_LOGS];
    if (overflow) {
      const last = Number(overflow.blockNumber);
      this.#narrow(last - from + 1);
      return { logs: logs.filter((log) => Number(log.blockNumber) <= last), to: last };
    }
    if (to - from + 1 === this.#span && --this.#untilWider < 0) this.#span = Math.min(this.#span * 2, MAX_SPAN);
    return { logs, to };
  }

  #narrow(span: number): void {
    this.#span = span;
    this.#untilWider = CALM_RANGES;
  }
}

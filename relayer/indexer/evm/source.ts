import { toQuantity } from "ethers";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { failure } from "../../../sdk/errors.ts";
import { mapFewAtOnce, patiently } from "../requests.ts";
import type { Batch, BlockId, Cursor, FoundEvent, Reading, Source, SourceOptions } from "../source.ts";
import { type Log, LogReader } from "./logs.ts";

interface Header extends BlockId {
  time: number;
}

export class EvmSource implements Source {
  readonly #chain: EvmChain;
  readonly #options: SourceOptions;
  readonly #logs: LogReader;

  constructor(chain: EvmChain, options: SourceOptions) {
    this.#chain = chain;
    this.#options = options;
    this.#logs = new LogReader(chain, options.signal);
  }

  async read(cursor: Cursor): Promise<Reading> {
    const latest = await this.#header("latest");
    const head = latest.block;
    if (latest.hash === cursor.hash) return { head };

    // A node that is behind agrees with every hash that it has. Only one that differs is a reorg.
    const known = await this.#options.knownBlock(Math.min(head, cursor.block));
    if (known && !(await this.#isOnChain(known))) return { head, forkedAfter: await this.#findFork(known.block) };
    if (head <= cursor.block) return { head };
    return { head, batch: await this.#batch(cursor, latest) };
  }

  async #batch(cursor: Cursor, latest: Header): Promise<Batch> {
    const from = cursor.block + 1;
    const { logs, to } = await this.#logs.read(from, latest.block);
    // The first block's hash is what tells a chain that was reset from a node that is behind.
    const numbers = new Set([...(cursor.hash ? [] : [from]), ...logs.map((log) => Number(log.blockNumber))]);
    const blocks = await mapFewAtOnce([...numbers], (block) => this.#header(block));
    const last = to === latest.block ? latest : await this.#header(to);

    // Had the chain changed since `latest` was read, the answers might be of two branches.
    const headers = new Map(blocks.map((header) => [header.block, header]));
    const isOneBranch =
      logs.every((log) => !log.removed && log.blockHash === headers.get(Number(log.blockNumber))?.hash) &&
      (cursor.hash === null || (await this.#isOnChain({ block: cursor.block, hash: cursor.hash }))) &&
      (await this.#isOnChain(latest));
    if (!isOneBranch) throw failure("node_unavailable", `the logs of blocks ${from} to ${to} are of another branch`);
    return { cursor: { block: to, hash: last.hash }, events: this.#decode(logs, headers), blocks };
  }

  #decode(logs: Log[], headers: Map<number, Header>): FoundEvent[] {
    const events: FoundEvent[] = [];
    for (const log of logs) {
      const [event] = this.#chain.contracts.flatMap((contract) => contract.decodeEvent(log) ?? []);
      if (!event) continue;
      const { block, time } = headers.get(Number(log.blockNumber)) as Header;
      const previous = events.at(-1);
      const index = previous?.hash === log.transactionHash ? previous.index + 1 : 0;
      events.push({ ...event, block, hash: log.transactionHash, index, time });
    }
    return events;
  }

  /** A binary search, since every block before one that is on the chain is on it too. */
  async #findFork(lost: number): Promise<number> {
    let [low, high] = [this.#options.startBlock - 1, lost];
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      const known = await this.#options.knownBlock(middle);
      if (!known || known.block <= low || (await this.#isOnChain(known))) low = middle;
      else high = known.block;
    }
    return low;
  }

  async #isOnChain({ block, hash }: BlockId): Promise<boolean> {
    return (await this.#header(block)).hash === hash;
  }

  /** A block that the node lacks says nothing of which branch won, so that is an error. */
  async #header(block: number | "latest"): Promise<Header> {
    const tag = block === "latest" ? block : toQuantity(block);
    type Answer = { number: string; hash: string; timestamp: string } | null;
    const ask = (): Promise<Answer> => this.#chain.rpc("eth_getBlockByNumber", tag, false);
    const header = await patiently(ask, this.#options.signal);
    if (!header) throw failure("node_unavailable", `the node does not have block ${block}`);
    return { block: Number(header.number), hash: header.hash, time: Number(header.timestamp) };
  }
}

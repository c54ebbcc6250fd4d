import type { Hex } from "../../../sdk/crypto/bytes.ts";
import { Changes, type Send } from "../book.ts";
import type { DriverParts } from "../driver.ts";
import type { Batchable, Batching } from "./batchable.ts";

/** One chain's way of making a batch. */
export interface Batcher<State> {
  /** How many records like this one the chain takes at once. */
  most(record: object): number;
  /** Whether it would succeed alone, now. */
  holds(send: Send<State>): Promise<boolean>;
  /** A send's state for the first `size` of these, or nothing if a batch would not do. */
  merge(keyId: Hex, records: object[]): Promise<{ state: State; size: number } | undefined>;
}

const batchableOf = ({ state }: Send<Batching>): Batchable => state.batchable as Batchable;

/** Makes batches of the records that a fee key is about to sign, and of more like them from the queue. */
export class Gatherer<State extends Batching> {
  readonly #parts: DriverParts<State>;
  readonly #batcher: Batcher<State>;
  /** By send: when it began to wait for company, by this machine's clock. */
  #since = new Map<number, number>();

  constructor(parts: DriverParts<State>, batcher: Batcher<State>) {
    this.#parts = parts;
    this.#batcher = batcher;
  }

  /**
   * Gives what to sign now. The rest stay with the key for a later turn.
   * @param sends All of the key's that could be signed.
   */
  async gather(sends: Send<State>[], room: number): Promise<Send<State>[]> {
    if (this.#parts.config.maxBatch === 1) return sends.slice(0, room);
    this.#since = new Map(sends.map(({ id }) => [id, this.#since.get(id) ?? Date.now()]));
    const [ready, seen] = [[] as Send<State>[], new Set<Hex>()];
    for (const send of sends) {
      if (ready.length >= room) break;
      const keyId = send.state.batchable?.keyId;
      if (keyId === undefined) ready.push(send);
      else if (!seen.has(keyId)) {
        seen.add(keyId);
        ready.push(...(await this.#batchOf(sends.filter(({ state }) => state.batchable?.keyId === keyId))));
      }
    }
    return ready.slice(0, room);
  }

  async #batchOf(alike: Send<State>[]): Promise<Send<State>[]> {
    const [{ book, config, log }, oldest] = [this.#parts, alike[0] as Send<State>];
    const { keyId, record } = batchableOf(oldest);
    const most = Math.min(config.maxBatch, this.#batcher.most(record));
    if (most < 2) return alike;
    const outOfTurn = await book.takeAlike(keyId, most - alike.length);
    const candidates = [...alike.slice(0, most), ...outOfTurn];
    const waited = Date.now() - (this.#since.get(oldest.id) as number);
    if (candidates.length < most && waited < config.batchSeconds * 1000) return [];
    if (candidates.length === 1) return candidates;

    // One bad record would fail the others. Left out, it meets its own error in the driver.
    const verdicts = await Promise.all(candidates.map((send) => this.#batcher.holds(send)));
    const good = candidates.filter((_, i) => verdicts[i]);
    const records = good.map((send) => batchableOf(send).record);
    const merged = good.length > 1 ? await this.#batcher.merge(keyId, records) : undefined;

    // Kept here, what is left over would draw more of its kind out of turn, and the rest of the queue would starve.
    const changes = new Changes<State>();
    changes.giveBack.push(...(merged ? good.slice(merged.size) : outOfTurn));
    await book.commit(changes);
    if (!merged) return alike;
    const batch = await book.addBatch(good.slice(0, merged.size), merged.state);
    log.debug({ batch: batch.job, size: merged.size }, "gathered records into a batch");
    return [batch, ...candidates.filter((_, i) => !verdicts[i])];
  }
}

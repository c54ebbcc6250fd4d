import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { eventsOf, fetchLanded } from "../../../sdk/chains/solana/status.ts";
import { CONFIRMED } from "../../../sdk/chains/solana/submit.ts";
import { failure } from "../../../sdk/errors.ts";
import { mapFewAtOnce, patiently } from "../requests.ts";
import type { Cursor, FoundEvent, Reading, Source, SourceOptions } from "../source.ts";
import { type Listed, mergeLists, SignatureList } from "./signatures.ts";

/** A node lists a transaction a little after it confirms the slot, so this many slots are always read again. */
const OVERLAP_SLOTS = 32;
/** A batch is cut at the end of the slot that holds this many new transactions. */
const MAX_TRANSACTIONS = 200;

export class SolanaSource implements Source {
  readonly #chain: SolanaChain;
  readonly #options: SourceOptions;
  readonly #lists: SignatureList[];
  /** By signature, for the batch at hand: neither the overlap nor a retry fetches a transaction twice. */
  readonly #fetched = new Map<string, FoundEvent[]>();

  constructor(chain: SolanaChain, options: SourceOptions) {
    this.#chain = chain;
    this.#options = options;
    this.#lists = chain.programs.map(({ address }) => new SignatureList(chain, address, options.signal));
  }

  async read({ block: cursor }: Cursor): Promise<Reading> {
    const head = await this.#ask<number>("getSlot", CONFIRMED);
    if (head <= cursor) return { head };
    const floor = Math.max(cursor - OVERLAP_SLOTS, this.#options.startBlock - 1);
    const listings = await mapFewAtOnce(this.#lists, (list) => list.read(floor, cursor, head));
    const listed = mergeLists(listings.map(({ entries }) => entries.filter(({ err }) => !err)));

    const overflow = listed.filter(({ slot }) => slot > cursor)[MAX_TRANSACTIONS];
    const through = Math.min(overflow?.slot ?? head, ...listings.map((listing) => listing.through));
    const wanted = listed.filter(({ slot }) => slot <= through);
    const signatures = new Set(wanted.map(({ signature }) => signature));
    for (const signature of this.#fetched.keys()) if (!signatures.has(signature)) this.#fetched.delete(signature);
    const events = (await mapFewAtOnce(wanted, (entry) => this.#eventsIn(entry))).flat();

    // No node prunes what is not yet finalized, so a cursor that keeps up need not ask.
    const mayBePruned = head - cursor > OVERLAP_SLOTS && listings.some(({ reachedFloor }) => !reachedFloor);
    const missingBefore = mayBePruned ? await this.#prunedPast(cursor) : undefined;
    return { head, batch: { cursor: { block: through, hash: null }, events, blocks: [], missingBefore } };
  }

  async #eventsIn({ signature, slot }: Listed): Promise<FoundEvent[]> {
    const fetched = this.#fetched.get(signature);
    if (fetched) return fetched;
    const ask = (): ReturnType<typeof fetchLanded> => fetchLanded(this.#chain, signature);
    const landed = await patiently(ask, this.#options.signal, (answer) => !answer);
    if (!landed?.meta) throw failure("node_unavailable", `the node lists the transaction ${signature}, but lacks it`);
    if (!landed.meta.err && !landed.meta.innerInstructions)
      throw failure("node_unavailable", "the node does not record inner instructions, which hold the events");

    const time = landed.blockTime ?? (await this.#ask<number | null>("getBlockTime", slot));
    if (time === null) throw failure("node_unavailable", `the node does not know the time of slot ${slot}`);
    const place = { block: slot, hash: signature, time };
    const events = eventsOf(this.#chain, landed).map((event, index) => ({ ...event, ...place, index }));
    this.#fetched.set(signature, events);
    return events;
  }

  /** The node's first slot, if it has dropped some after the cursor. */
  async #prunedPast(cursor: number): Promise<number | undefined> {
    const first = await this.#ask<number>("getFirstAvailableBlock");
    if (first <= cursor + 1) return undefined;
    // A chain may begin above slot 0. A node whose slots have room for all its blocks has dropped none.
    const { absoluteSlot, blockHeight } = await this.#ask<Record<"absoluteSlot" | "blockHeight", number>>(
      "getEpochInfo",
      CONFIRMED,
    );
    return absoluteSlot - first === blockHeight ? undefined : first;
  }

  #ask<T>(method: string, ...params: unknown[]): Promise<T> {
    return patiently(() => this.#chain.rpc<T>(method, ...params), this.#options.signal);
  }
}

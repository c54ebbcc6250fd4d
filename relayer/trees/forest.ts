// Trees have no table. Each is read from its events when it is first asked for, kept in memory, and brought up to date
// at each request. So no tree can hold up the index, and a changed declaration needs no rebuild.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Tree } from "../../sdk/app/description.ts";
import { MAX_LEAVES } from "../../sdk/trees/declared.ts";
import { TurnsByKey } from "../../sdk/waiting/turns.ts";
import type { EventList } from "../events/list.ts";
import { Leaves } from "./leaves.ts";

const EVENTS_A_PAGE = 500;
/** Some 100 bytes each. Past this, the trees that were asked for longest ago are dropped. */
const MAX_HELD_LEAVES = 2 * MAX_LEAVES;
/** What a tree counts for beside its leaves, since a caller can name any number of empty ones. */
const OVERHEAD_LEAVES = 100;

export class Forest {
  /** The one that was asked for last is last. */
  readonly #held = new Map<string, { leaves: Leaves; weight: number }>();
  readonly #turns = new TurnsByKey();
  #weight = 0;

  /** The tree does not change while `use` runs. @param events Those of this tree alone. */
  with<T>(key: string, tree: Tree, events: EventList, use: (leaves: Leaves) => Promise<T>): Promise<T> {
    return this.#turns.take(key, async () => {
      let leaves = this.#take(key) ?? new Leaves(tree);
      try {
        for (let from = leaves.cursor, hasMore = true; hasMore; ) {
          const page = await events.page(from, EVENTS_A_PAGE);
          if (!page) leaves = new Leaves(tree);
          for (const event of page?.events ?? []) leaves.apply(event, events.cursorOf(event));
          [from, hasMore] = [page?.nextCursor ?? undefined, page?.nextCursor !== null];
          // PGlite answers without yielding to the event loop.
          if (hasMore) await nextTurn();
        }
        return await use(leaves);
      } finally {
        this.#keep(key, leaves);
      }
    });
  }

  #take(key: string): Leaves | undefined {
    const held = this.#held.get(key);
    this.#held.delete(key);
    this.#weight -= held?.weight ?? 0;
    return held?.leaves;
  }

  #keep(key: string, leaves: Leaves): void {
    const weight = leaves.all.length + OVERHEAD_LEAVES;
    this.#held.set(key, { leaves, weight });
    this.#weight += weight;
    for (const oldest of this.#held.keys()) {
      if (this.#weight <= MAX_HELD_LEAVES) return;
      this.#take(oldest);
    }
  }
}

import type { Tree } from "../../sdk/app/description.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { MAX_LEAVES } from "../../sdk/trees/declared.ts";
import type { IndexedEvent } from "../indexer/projection.ts";
import { BLOCK_LEAVES, type Block, hashRoot, type Lists } from "./root.ts";

/** One tree, as its events up to `cursor` leave it. It only goes forwards: after a reorg, a new one is made. */
export class Leaves {
  readonly tree: Tree;
  /** In decimal. */
  readonly all: string[] = [];
  cursor: string | undefined;
  /** The cursor of the last event that changed a leaf which was there already. */
  rewrittenAt: string | undefined;
  /** Why the events make no tree. No later one is applied. */
  fault: string | undefined;
  /** Those that have not changed since a root was last asked for. */
  readonly #blocks: (Block | undefined)[] = [];
  /** As the last event gave it, or as it was hashed since. Each change makes a new one. */
  #top: { root?: string } = {};

  constructor(tree: Tree) {
    this.tree = tree;
  }

  apply({ name, fields, hash }: IndexedEvent, cursor: string): void {
    this.cursor = cursor;
    for (const { leaf, index, root } of this.tree.events.filter(({ event }) => event === name)) {
      const given = leaf === undefined ? [this.tree.zero ?? 0] : [fields[leaf]].flat();
      const [leaves, start] = [
        given.map(numberIn),
        index === undefined ? BigInt(this.all.length) : numberIn(fields[index]),
      ];
      const cause = this.#faultIn(leaves, start, leaf === undefined);
      if (cause) this.fault ??= `${name} in ${hash} ${cause}`;
      if (this.fault) return;
      if (Number(start) < this.all.length) this.rewrittenAt = cursor;
      for (const [i, it] of leaves.entries()) {
        const place = Number(start) + i;
        this.all[place] = `${it}`;
        this.#blocks[Math.floor(place / BLOCK_LEAVES)] = undefined;
      }
      this.#top = { root: root === undefined ? undefined : numberIn(fields[root])?.toString() };
    }
  }

  /** Of the tree as it is at this call. The tree may go on changing while that is hashed. */
  async root(hash: (lists: Lists) => Promise<string[]>): Promise<string> {
    const top = this.#top;
    if (top.root !== undefined) return top.root;
    const blocks = Array.from(this.#blocks, (block, i) => {
      this.#blocks[i] = block ?? { leaves: this.all.slice(i * BLOCK_LEAVES, (i + 1) * BLOCK_LEAVES) };
      return this.#blocks[i];
    });
    top.root = await hashRoot(this.tree, blocks, hash);
    return top.root;
  }

  #faultIn(leaves: (bigint | undefined)[], start: bigint | undefined, isEmptying: boolean): string | undefined {
    const [size, room] = [this.all.length, Math.min(2 ** (this.tree.depth ?? 32), MAX_LEAVES)];
    if (start === undefined || leaves.includes(undefined)) return "lacks a field that the tree names";
    if (leaves.some((it = 0n) => it < 0n || it >= FIELD_ORDER)) return "has a leaf outside the field";
    if (start < 0 || start > size - Number(isEmptying))
      return `has the index ${start}, where the tree has ${size} leaves`;
    return Number(start) + leaves.length > room ? `takes the tree past ${room} leaves` : undefined;
  }
}

/** An overloaded event may lack a field, or have it with another type. */
function numberIn(value: unknown): bigint | undefined {
  return typeof value !== "object" && /^(-?\d{1,78}|0x[\da-f]{64})$/.test(`${value}`) ? BigInt(`${value}`) : undefined;
}

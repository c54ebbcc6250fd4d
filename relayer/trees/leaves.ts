import type { Tree } from "../../sdk/app/description.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { MAX_LEAVES } from "../../sdk/trees/declared.ts";
import type { IndexedEvent } from "../indexer/projection.ts";
import { BLOCK_LEAVES } from "./root.ts";

/** One tree, as its events up to `cursor` leave it. It only goes forwards: after a reorg, a new one is made. */
export class Leaves {
  readonly tree: Tree;
  /** In decimal. */
  readonly all: string[] = [];
  /** The root above each block of leaves, where it has been hashed since the block last changed. */
  readonly blockRoots: (string | undefined)[] = [];
  cursor: string | undefined;
  /** The cursor of the last event that changed a leaf which was there already. */
  rewrittenAt: string | undefined;
  /** As the last event gave it, or as it was hashed since. */
  root: string | undefined;
  /** Why the events make no tree. No later one is applied. */
  fault: string | undefined;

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
        this.blockRoots[Math.floor(place / BLOCK_LEAVES)] = undefined;
      }
      this.root = root === undefined ? undefined : numberIn(fields[root])?.toString();
    }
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

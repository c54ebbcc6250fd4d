import { domainTag } from "../crypto/field.ts";
import { treeHash } from "../crypto/tree-hash.ts";
import { type Account, type Ledger, NOT_OPEN, signerOf } from "./ledger.ts";

function leafOf(account: Account): bigint {
  const { nonce, balance } = account;
  return treeHash([signerOf(account), (domainTag("rollup/leaf/1") << 144n) + (BigInt(nonce) << 112n) + balance]);
}

/**
 * A rollup's accounts under their Merkle root. The chain numbers them from zero, with no gaps. A node is hashed only
 * when it is first asked for, so a caller that knows some can spare the work below them.
 */
export class AccountTree implements Ledger {
  readonly depth: number;
  readonly #accounts: Account[];
  /** By level, from the leaves up: the nodes that are known, by their place, and the node above no account. */
  readonly #nodes: Map<number, bigint>[];
  readonly #empty: bigint[] = [leafOf(NOT_OPEN)];

  constructor(depth: number, accounts: readonly Account[] = []) {
    this.depth = depth;
    this.#accounts = [...accounts];
    this.#nodes = Array.from({ length: depth + 1 }, () => new Map());
    for (let level = 0; level < depth; level++) this.#empty.push(treeHash(Array(2).fill(this.#empty[level])));
  }

  get root(): bigint {
    return this.node(this.depth, 0);
  }

  get(account: number): Account {
    return this.#accounts[account] ?? NOT_OPEN;
  }

  set(account: number, state: Account): void {
    this.#accounts[account] = state;
    for (const [level, nodes] of this.#nodes.entries()) nodes.delete(account >>> level);
  }

  /** From the leaf up. */
  siblings(account: number): bigint[] {
    return Array.from({ length: this.depth }, (_, level) => this.node(level, (account >>> level) ^ 1));
  }

  node(level: number, place: number): bigint {
    if (place * 2 ** level >= this.#accounts.length) return this.#empty[level] as bigint;
    let node = this.#nodes[level]?.get(place);
    if (node === undefined) {
      const below = (side: number): bigint => this.node(level - 1, 2 * place + side);
      node = level === 0 ? leafOf(this.get(place)) : treeHash([below(0), below(1)]);
      this.assume(level, place, node);
    }
    return node;
  }

  /** Takes a node as given, until an account below it changes. */
  assume(level: number, place: number, node: bigint): void {
    this.#nodes[level]?.set(place, node);
  }
}

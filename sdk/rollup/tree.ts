import { IMT } from "@zk-kit/imt";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { domainTag } from "../crypto/field.ts";
import { type Account, type Ledger, NOT_OPEN } from "./ledger.ts";

function leafOf({ key, nonce, balance }: Account): bigint {
  return poseidon2([key, (domainTag("rollup/leaf/1") << 144n) + (BigInt(nonce) << 112n) + balance]);
}

/** A rollup's accounts under their Merkle root. The chain numbers them from zero, with no gaps. */
export class AccountTree implements Ledger {
  readonly #accounts: Account[];
  readonly #tree: IMT;

  constructor(depth: number, accounts: readonly Account[] = []) {
    this.#accounts = [...accounts];
    this.#tree = new IMT(poseidon2, depth, leafOf(NOT_OPEN), 2, accounts.map(leafOf));
  }

  get root(): bigint {
    return this.#tree.root as bigint;
  }

  get(account: number): Account {
    return this.#accounts[account] ?? NOT_OPEN;
  }

  set(account: number, state: Account): void {
    this.#reach(account);
    this.#accounts[account] = state;
    this.#tree.update(account, leafOf(state));
  }

  /** From the leaf up. */
  siblings(account: number): bigint[] {
    this.#reach(account);
    return this.#tree.createProof(account).siblings.flat();
  }

  /** The library has paths only to the leaves that it was given. An empty one leaves the root as it is. */
  #reach(account: number): void {
    while (this.#accounts.length <= account) {
      this.#accounts.push(NOT_OPEN);
      this.#tree.insert(leafOf(NOT_OPEN));
    }
  }
}

import type { ChainEvent } from "../chains/transactions.ts";
import { refusal } from "../modules/module.ts";
import { errors } from "./errors.ts";
import { type Account, applyLine, NOT_OPEN } from "./ledger.ts";
import { kindNamed, type LoggedOperation, readLogged } from "./operation.ts";
import type { Rollup } from "./shapes.ts";
import { AccountTree } from "./tree.ts";

export interface QueuedFields {
  owner: string;
  entry: string;
  kind: number;
  account: number;
  value: string;
}

export interface BatchFields {
  sequence: number;
  root: string;
  operations: LoggedOperation[];
}

/** A rollup's accounts, from its events alone. */
export class Replica {
  /** By account. */
  readonly owners: string[] = [];
  readonly rollup: Rollup;
  readonly #keys: bigint[] = [];
  readonly #accounts = new Map<number, Account>();

  /** @param rollup As the chain has it. Batches after its sequence number are left out. */
  constructor(rollup: Rollup) {
    this.rollup = rollup;
  }

  /** Takes each event once, in the chain's order. Those of anything else are passed over. */
  add({ module, name, fields }: ChainEvent): void {
    if (module !== "rollup" || fields.rollupId !== this.rollup.rollupId) return;
    if (name === "Queued") {
      const { kind, account, owner, value } = fields as unknown as QueuedFields;
      if (kindNamed(kind) === "open") [this.owners[account], this.#keys[account]] = [owner, BigInt(value)];
    } else if (name === "BatchApplied") {
      const { sequence, operations } = fields as unknown as BatchFields;
      for (const it of sequence <= this.rollup.sequence ? operations.map(readLogged) : [])
        applyLine(this.#accounts, { ...it, key: this.#keys[it.account] ?? 0n });
    }
  }

  /** Throws unless the events lead to the rollup's root, as when the node has lost some. */
  tree(): AccountTree {
    const accounts = Array.from({ length: this.#accounts.size }, (_, i) => this.#accounts.get(i) ?? NOT_OPEN);
    // A lost event can leave a balance below zero.
    const tree = accounts.every(({ balance }) => balance >= 0n) && new AccountTree(this.rollup.depth, accounts);
    if (!tree || tree.root !== BigInt(this.rollup.root)) throw refusal(errors, "incomplete_history");
    return tree;
  }
}

import type { ChainEvent } from "../chains/transactions.ts";
import type { Hex } from "../crypto/bytes.ts";
import { refusal } from "../modules/module.ts";
import { errors } from "./errors.ts";
import { type Account, applyLine, NOT_OPEN } from "./ledger.ts";
import { kindNamed, type LoggedOperation, readLogged, setsKey } from "./operation.ts";
import type { Rollup } from "./shapes.ts";
import { SNAPSHOT_VERSION, type Snapshot } from "./snapshot.ts";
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

/** A rollup's accounts, from its events alone, or from a snapshot and the events since. */
export class Replica {
  /** By account. */
  readonly owners: string[] = [];
  readonly rollup: Rollup;
  /** The newest key that each account has queued. At most one waits at a time. */
  readonly #keys: bigint[] = [];
  readonly #accounts = new Map<number, Account>();
  /** The newest batch that it has. */
  #sequence = 0;
  #firstEntry = Number.POSITIVE_INFINITY;
  /** It has met a batch that the rollup did not yet have. */
  #isPast = false;
  #isAllSnapshot = false;

  /** @param rollup As the chain has it. Batches after its sequence number are left out. */
  constructor(rollup: Rollup, snapshot?: Snapshot) {
    this.rollup = rollup;
    if (!snapshot) return;
    const { rollupId, sequence, accounts } = snapshot;
    if (rollupId !== rollup.rollupId || accounts.length > 2 ** rollup.depth)
      throw refusal(errors, "invalid_snapshot", { rollupId });
    [this.#sequence, this.#isAllSnapshot] = [sequence, sequence >= rollup.sequence];
    for (const [account, { owner, newestKey, ...state }] of accounts.entries()) {
      [this.owners[account], this.#keys[account]] = [owner, newestKey];
      this.#accounts.set(account, state);
    }
  }

  /** Takes each event once, in the chain's order. Those of anything else are passed over. */
  add({ module, name, fields }: ChainEvent): void {
    if (module !== "rollup" || fields.rollupId !== this.rollup.rollupId || this.#isPast) return;
    if (name === "Queued") {
      const { entry, kind, account, owner, value } = fields as unknown as QueuedFields;
      this.#firstEntry = Math.min(this.#firstEntry, Number(entry));
      if (setsKey({ kind: kindNamed(kind) })) [this.owners[account], this.#keys[account]] = [owner, BigInt(value)];
    } else if (name === "BatchApplied") {
      const { sequence, operations } = fields as unknown as BatchFields;
      this.#isPast = sequence > this.rollup.sequence;
      if (this.#isPast || sequence <= this.#sequence) return;
      this.#sequence = sequence;
      for (const it of operations.map(readLogged))
        applyLine(this.#accounts, { ...it, key: this.#keys[it.account] ?? 0n });
    }
  }

  /** Throws unless its accounts lead to the rollup's root, as when the node has lost some events. */
  tree(): AccountTree {
    const accounts = this.#list(this.#accounts.size);
    // A lost event can leave a balance below zero.
    const tree = accounts.every(({ balance }) => balance >= 0n) && new AccountTree(this.rollup.depth, accounts);
    if (tree && tree.root === BigInt(this.rollup.root)) return tree;
    throw refusal(errors, this.#isAllSnapshot ? "invalid_snapshot" : "incomplete_history");
  }

  /** The waiting entries whose events it has not met, and so knows of only by a snapshot's word. */
  unseenEntries(): number[] {
    const { queueHead, queueTail } = this.rollup;
    return Array.from({ length: Math.min(this.#firstEntry, queueTail) - queueHead }, (_, i) => queueHead + i);
  }

  /** Check `tree` first. @param block One that was final before the rollup was read. */
  snapshot(block: number): Snapshot {
    const accounts = this.#list(Math.max(this.owners.length, this.#accounts.size)).map((state, account) => ({
      owner: this.owners[account] ?? "",
      ...state,
      newestKey: this.#keys[account] ?? 0n,
    }));
    const rollupId = this.rollup.rollupId as Hex;
    return { formatVersion: SNAPSHOT_VERSION, rollupId, sequence: this.rollup.sequence, block, accounts };
  }

  #list(length: number): Account[] {
    const accounts = Array.from({ length }, (_, i) => this.#accounts.get(i) ?? NOT_OPEN);
    // Its circuit knew no epochs.
    return this.rollup.isRetired ? accounts.map((it) => ({ ...it, epoch: 0 })) : accounts;
  }
}

/** Never changed in place: a write makes a new object, so identity tells whether an account has changed. */
export interface Account {
  /** Exact as a number, because all the lamports in existence are fewer than 2^53. */
  readonly lamports: number;
  readonly owner: string;
  readonly executable: boolean;
  readonly data: Buffer;
}

/** Null for an account that was closed. */
export type Writes = Map<string, Account | null>;

export type ReadAccount = (address: string) => Account | null;

/** What an address holds when it has no account. */
export const NO_ACCOUNT: Account = { lamports: 0, owner: "1".repeat(32), executable: false, data: Buffer.alloc(0) };

export function isSameAccount(a: Account | null, b: Account | null): boolean {
  if (a === b || !a || !b) return a === b;
  return a.lamports === b.lamports && a.owner === b.owner && a.executable === b.executable && a.data.equals(b.data);
}

/** The finalized accounts, and over them the writes of each later block. */
export class AccountStore {
  readonly #finalized = new Map<string, Account>();
  readonly #recent: { slot: number; writes: Writes }[] = [];

  at(slot: number): ReadAccount {
    return (address) => {
      const block = this.#recent.findLast((each) => each.slot <= slot && each.writes.has(address));
      return (block ? block.writes : this.#finalized).get(address) ?? null;
    };
  }

  ownedBy(owner: string, slot: number): [string, Account][] {
    const candidates = new Set<string>();
    for (const accounts of [this.#finalized, ...this.#recent.map(({ writes }) => writes)]) {
      for (const [address, account] of accounts) if (account?.owner === owner) candidates.add(address);
    }
    const read = this.at(slot);
    return [...candidates].flatMap((address) => {
      const account = read(address);
      return account?.owner === owner ? [[address, account]] : [];
    });
  }

  write(slot: number, writes: Writes): void {
    this.#recent.push({ slot, writes });
  }

  writeFinalized(writes: Writes): void {
    for (const [address, account] of writes) {
      if (account) this.#finalized.set(address, account);
      else this.#finalized.delete(address);
    }
  }

  finalize(slot: number): void {
    for (let oldest = this.#recent[0]; oldest && oldest.slot <= slot; oldest = this.#recent[0]) {
      this.writeFinalized(oldest.writes);
      this.#recent.shift();
    }
  }
}

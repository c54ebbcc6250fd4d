import type { RunResult } from "./run-result.ts";
import type { TokenBalance } from "./tokens.ts";
import type { AccountKeys } from "./transaction.ts";

export interface Balances {
  preBalances: number[];
  postBalances: number[];
  preTokenBalances: TokenBalance[];
  postTokenBalances: TokenBalance[];
}

/** A transaction in a block, as plain JSON. */
export interface Landed {
  signature: string;
  messageHash: string;
  /** The signed bytes, in base64. */
  wire: string;
  slot: number;
  index: number;
  blockTime: number;
  keys: AccountKeys;
  /** Micro-lamports per compute unit. */
  unitPrice: number;
  result: RunResult;
  balances: Balances;
}

/** The slots for which a node answers for a signature without being told to search its history. */
export const STATUS_CACHE_SLOTS = 300;

/** Every transaction that ever landed, oldest first in each list. */
export class History {
  readonly #bySignature = new Map<string, Landed>();
  readonly #byMessage = new Map<string, Landed>();
  readonly #byAddress = new Map<string, Landed[]>();
  readonly #bySlot = new Map<number, Landed[]>();

  get count(): number {
    return this.#bySignature.size;
  }

  add(landed: Landed): void {
    this.#bySignature.set(landed.signature, landed);
    this.#byMessage.set(landed.messageHash, landed);
    append(this.#bySlot, landed.slot, landed);
    for (const address of landed.keys.all) append(this.#byAddress, address, landed);
  }

  find(signature: string, upToSlot: number): Landed | undefined {
    const landed = this.#bySignature.get(signature);
    return landed && landed.slot <= upToSlot ? landed : undefined;
  }

  hasProcessed(messageHash: string, upToSlot: number): boolean {
    return (this.#byMessage.get(messageHash)?.slot ?? Number.POSITIVE_INFINITY) <= upToSlot;
  }

  mentioning(address: string): readonly Landed[] {
    return this.#byAddress.get(address) ?? [];
  }

  inSlot(slot: number): readonly Landed[] {
    return this.#bySlot.get(slot) ?? [];
  }
}

function append<Key>(lists: Map<Key, Landed[]>, key: Key, landed: Landed): void {
  const list = lists.get(key);
  if (list) list.push(landed);
  else lists.set(key, [landed]);
}

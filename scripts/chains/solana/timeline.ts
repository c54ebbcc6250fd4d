import { createHash } from "node:crypto";
import bs58 from "bs58";

/** The slot of block 0. As on a public cluster, a slot mistaken for a height is then plainly wrong. */
export const GENESIS_SLOT = 1_000_000;
export const FINALITY_SLOTS = 32;
export const BLOCKHASH_LIFETIME = 150;
export const SLOTS_PER_EPOCH = 432_000;

export const COMMITMENTS = ["processed", "confirmed", "finalized"] as const;
export type Commitment = (typeof COMMITMENTS)[number];

export function blockHeight(slot: number): number {
  return slot - GENESIS_SLOT;
}

/** Slots with their times and blockhashes. Both can be derived, so an empty slot needs no record. */
export class Timeline {
  readonly genesisHash: string;
  tip: number = GENESIS_SLOT;
  /** The first slot of each new time, in Unix seconds. Both fields only grow. */
  readonly #times: { slot: number; time: number }[] = [];

  constructor(genesisHash: string) {
    this.genesisHash = genesisHash;
  }

  /** Time stands still rather than follow a wall clock that was set back. */
  advance(slot: number, time: number): void {
    this.tip = slot;
    if (time > (this.#times.at(-1)?.time ?? 0)) this.#times.push({ slot, time });
  }

  slotAt(commitment: Commitment): number {
    return commitment === "finalized" ? this.tip - FINALITY_SLOTS : this.tip;
  }

  timeAt(slot: number): number {
    return (this.#times.findLast((entry) => entry.slot <= slot) ?? this.#times[0])?.time ?? 0;
  }

  /** The last six bytes are the slot, so a blockhash tells its own age. */
  blockhashAt(slot: number): string {
    const hash = createHash("sha256").update(`${this.genesisHash} ${slot}`).digest();
    hash.writeUIntLE(slot, 26, 6);
    return bs58.encode(hash);
  }

  isRecent(blockhash: string, slot: number, maxAge: number = BLOCKHASH_LIFETIME): boolean {
    const born = Buffer.from(bs58.decode(blockhash)).readUIntLE(26, 6);
    return born <= slot && slot - born <= maxAge && this.blockhashAt(born) === blockhash;
  }
}

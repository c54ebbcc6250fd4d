import type { Fees } from "../../../host/signing/evm-fees.ts";
import type { Batching } from "../batch/batchable.ts";
import type { AtRisk } from "../reverts.ts";

/** What a job gives an EVM fee key. Integers are decimal strings. */
export interface EvmPayload extends Batching, AtRisk {
  to: string;
  data: string;
  gas: string;
  dataFee: string;
  /** The logs that tell of a signed authorization's nonce, from the block `since`, and the digest that its use shows. */
  authorization?: { address: string; topics: (string | null)[]; digest: string; since: number };
  isBatch?: true;
}

export interface EvmState extends EvmPayload {
  signed?: {
    /** Everything ever signed with this nonce, oldest first. Any one of them may be mined. */
    attempts: { hash: string; isBlank?: true }[];
    /** The newest one's bytes, fees, and time in milliseconds. */
    raw: string;
    fees: Record<keyof Fees, string>;
    at: number;
    /** Up to this finalized block, the nonce is known to be unused. */
    searched: number;
    /** Since when, in milliseconds, the node has lacked the next block, or the receipt of an attempt in it. */
    missingSince?: number;
  };
}

export type SignedState = NonNullable<EvmState["signed"]>;

/** The chain, as one turn saw it. */
export interface EvmView {
  head: number;
  finalized: number;
  /** How many of the key's nonces are used. */
  mined: number;
}

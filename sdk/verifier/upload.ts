import type { TransactionInstruction } from "@solana/web3.js";
import { keccak } from "../bytes.ts";
import type { SolanaChain, SolanaStep } from "../chains/solana/chain.ts";
import { spareBytes } from "../chains/solana/prepare.ts";
import { bufferAddress } from "./addresses.ts";

/** The bytes of a buffer's account before its content. */
const BUFFER_HEADER = 77;

export interface Upload {
  /** What is being sent, for the summaries: "key". */
  what: string;
  /** Whole 32-byte words. */
  payload: Uint8Array;
  /** The instruction that reads the payload: first from the buffer, if there is one, then from `tail`. */
  finish(tail: Uint8Array, buffer?: string): TransactionInstruction;
}

/** Puts as much of a payload as fits into its instruction, and the rest into a buffer that the instruction closes. */
export function splitUpload(
  chain: SolanaChain,
  from: string,
  upload: Upload,
): { parts: SolanaStep[]; last: TransactionInstruction } {
  const { what, payload, finish } = upload;
  const none = new Uint8Array();
  if (payload.length <= room(from, finish(none))) return { parts: [], last: finish(payload) };

  // Any address that the transaction does not hold yet takes the same room as the buffer's will.
  const tailLength = room(from, finish(none, bufferAddress(chain, from, keccak(none))));
  const head = payload.subarray(0, payload.length - Math.floor(tailLength / 32) * 32);
  const id = keccak(head);
  const buffer = bufferAddress(chain, from, id);
  const write = (offset: number, bytes: Uint8Array): TransactionInstruction =>
    chain
      .program("verifier")
      .instruction("writeBuffer", { owner: from, buffer }, { id, size: head.length, offset, bytes });

  const partLength = room(from, write(0, none));
  const count = Math.ceil(head.length / partLength);
  const parts = Array.from({ length: count }, (_, i) => ({
    summary: `Upload part ${i + 1} of ${count} of the ${what}`,
    instructions: [write(i * partLength, head.subarray(i * partLength, (i + 1) * partLength))],
    creates: i === 0 ? [BUFFER_HEADER + head.length] : [],
  }));
  return { parts, last: finish(payload.subarray(head.length), buffer) };
}

/** One byte less, since the length of an instruction's data takes a second byte from 128 on. */
function room(from: string, instruction: TransactionInstruction): number {
  return spareBytes(from, [instruction]) - 1;
}

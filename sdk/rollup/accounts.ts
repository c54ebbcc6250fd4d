// The seeds and offsets of state.rs and books.rs, in programs/rollup/src.

import { bytesToNumberLE, numberToBytesLE } from "@noble/curves/utils.js";
import { PublicKey } from "@solana/web3.js";
import bs58 from "bs58";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { CONFIRMED } from "../chains/solana/submit.ts";
import { fromHex } from "../crypto/bytes.ts";
import { failure } from "../errors.ts";
import type { Mint } from "../tokens/spl.ts";

const MEMBER_FIELDS = { account: { offset: 41, size: 4 }, nextEntry: { offset: 45, size: 8 } };

/** A rollup's account has its books after this many bytes. */
export const INSTANCE_SIZE = 2029;
/** Their places, in words of 8 bytes. */
export const BOOKS = { entryFee: 0, servedUntil: 1, balances: 4 };

/** Only the words asked for, since the account grows with the rollup. */
export async function readBooks(chain: SolanaChain, rollupId: string, place: number, count = 1): Promise<bigint[]> {
  const dataSlice = { offset: INSTANCE_SIZE + 8 * place, length: 8 * count };
  const data = (await chain.account(rollupAddress(chain, rollupId), { ...CONFIRMED, dataSlice }))?.data;
  if (data?.length !== dataSlice.length) throw failure("node_unavailable", "the node's copy of the rollup is behind");
  return Array.from({ length: count }, (_, i) => bytesToNumberLE(data.subarray(8 * i, 8 * i + 8)));
}

export function rollupAddress(chain: SolanaChain, rollupId: string): string {
  return chain.program("rollup").derive("rollup", fromHex(rollupId));
}

export function memberAccounts(
  chain: SolanaChain,
  rollupId: string,
  owner: string,
): Record<"rollup" | "owner" | "member", string> {
  const member = chain.program("rollup").derive("member", fromHex(rollupId), new PublicKey(owner));
  return { rollup: rollupAddress(chain, rollupId), owner, member };
}

export function tokenAccounts(
  chain: SolanaChain,
  rollupId: string,
  mint: Mint,
): Record<"rollup" | "token" | "escrow" | "tokenProgram", string> {
  const escrow = chain.program("rollup").derive("escrow", fromHex(rollupId));
  return { rollup: rollupAddress(chain, rollupId), token: mint.address, escrow, tokenProgram: mint.program };
}

/** A member's address comes from its owner, so one that is known only by a number must be searched for. */
export async function findMember<T>(
  chain: SolanaChain,
  rollupId: string,
  by: keyof typeof MEMBER_FIELDS,
  value: number,
): Promise<{ address: string; state: T } | undefined> {
  const { offset, size } = MEMBER_FIELDS[by];
  const filter = { offset, bytes: numberToBytesLE(value, size) };
  return (await chain.loadAllOf<T>("rollup", "Member", bs58.encode(fromHex(rollupId)), filter))[0];
}

// The seeds and offsets of programs/rollup/src/state.rs.
import { numberToBytesLE } from "@noble/curves/utils.js";
import { PublicKey } from "@solana/web3.js";
import bs58 from "bs58";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { fromHex } from "../crypto/bytes.ts";
import type { Mint } from "../tokens/spl.ts";

const MEMBER_FIELDS = { account: { offset: 41, size: 4 }, nextEntry: { offset: 45, size: 8 } };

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

import type { TransactionInstruction } from "@solana/web3.js";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { failure } from "../errors.ts";
import { describeAmount, type ResolvedToken } from "./resolve.ts";
import { associatedAddress, createAssociated, type Mint, tokenAmount } from "./spl.ts";

/** What the owner's associated account holds. */
export async function inWallet(chain: SolanaChain, mint: Mint, owner: string): Promise<bigint> {
  const account = await chain.account(associatedAddress(mint, owner));
  return account?.owner === mint.program ? tokenAmount(account.data) : 0n;
}

/** Where to pay `to`, and what makes that account, at `payer`'s cost, if it is not there. */
export async function destinationOf(
  chain: SolanaChain,
  mint: Mint,
  to: string,
  payer: string,
): Promise<{ destination: string; before: TransactionInstruction[] }> {
  const destination = associatedAddress(mint, to);
  const isThere = (await chain.account(destination))?.owner === mint.program;
  return { destination, before: isThere ? [] : [createAssociated(mint, to, payer)] };
}

export function checkWallet(token: ResolvedToken, balance: bigint, amount: bigint): void {
  if (balance >= amount) return;
  const message = `the wallet has ${describeAmount(token, balance)}, which is less than the amount`;
  throw failure("insufficient_wallet_balance", message, { balance: `${balance}`, needed: `${amount}` });
}

// The ways to lose tokens on Solana that the program cannot see, or would not name.
import { PublicKey } from "@solana/web3.js";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { rentOf } from "../chains/solana/prepare.ts";
import { failure } from "../errors.ts";
import { associatedAddress, type Mint, TOKEN_2022_PROGRAM, TOKEN_PROGRAM, tokenOwner } from "./spl.ts";

function unfit(to: string, cause: string, field = "to"): Error {
  return failure("invalid_recipient", `${field}: ${to} ${cause}`, { [field]: to });
}

/** A token account's address in place of its owner's is the usual mistake. */
export async function checkRecipient(chain: SolanaChain, to: string, field = "to"): Promise<void> {
  if (to === PublicKey.default.toBase58()) throw unfit(to, "is the zero address", field);
  const program = (await chain.account(to))?.owner;
  if (program === TOKEN_PROGRAM || program === TOKEN_2022_PROGRAM)
    throw unfit(to, "is a token account or a mint; give the wallet that owns it", field);
  const module = chain.programs.find(({ address }) => address === program);
  if (module) throw unfit(to, `is an account of the ${module.name}; give its owner's wallet`, field);
}

export async function checkKeepsAssociated(chain: SolanaChain, to: string, mint: Mint): Promise<void> {
  const account = await chain.account(associatedAddress(mint, to));
  if (account?.owner === mint.program && tokenOwner(account.data) !== to)
    throw unfit(to, "has given its associated token account to another; withdraw to a different wallet");
}

/** The runtime refuses to leave a new account below its rent. */
export async function checkTakesCoin(chain: SolanaChain, to: string, amount: bigint): Promise<void> {
  if (await chain.account(to)) return;
  const least = await rentOf(chain, [0]);
  if (amount < least) throw unfit(to, `is empty, and so can take no less than ${least} lamports`);
}

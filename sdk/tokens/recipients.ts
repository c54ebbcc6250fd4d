// The ways to lose tokens that a contract or a program cannot see, or would not name.
import { PublicKey } from "@solana/web3.js";
import { z } from "zod";
import type { EvmChain } from "../chains/evm/chain.ts";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { rentOf } from "../chains/solana/prepare.ts";
import { failure, ignoring } from "../errors.ts";
import { vaultAddress } from "../vault/addresses.ts";
import { askToken } from "./erc20.ts";
import { associatedAddress, type Mint, TOKEN_2022_PROGRAM, TOKEN_PROGRAM, tokenOwner } from "./spl.ts";

export const toProgramField: z.ZodOptional<z.ZodBoolean> = z
  .boolean()
  .describe("Solana: the recipient is a program's derived address, which may be new to the chain")
  .optional();

export interface RecipientOptions {
  /** The request's, for an error; by default, `to`. */
  field?: string;
  /** What it is to get. */
  mint?: Mint;
  toProgram?: boolean;
}

const named = (to: string, isUsed: boolean): string => (isUsed ? to : `${to} (an address that has never been used)`);

function unfit(to: string, cause: string, field = "to"): Error {
  return failure("invalid_recipient", `${field}: ${to} ${cause}`, { [field]: to });
}

/** An address as a summary names it, which says if it is new. @param token What it is to get. */
export async function describeRecipient(chain: EvmChain, to: string, token?: string): Promise<string> {
  const ask = (method: string): Promise<string> => chain.rpc(method, to, "latest");
  const [nonce, coins, code] = await Promise.all(["eth_getTransactionCount", "eth_getBalance", "eth_getCode"].map(ask));
  const hasActed = Number(nonce) > 0 || Number(coins) > 0 || code !== "0x";
  return named(to, hasActed || (token !== undefined && (await holds(chain, to, token))));
}

/** In its wallet or its vault. One whose gas others pay may have nothing else. */
async function holds(chain: EvmChain, owner: string, token: string): Promise<boolean> {
  if (await askToken(chain, token, "balanceOf", owner).catch(ignoring("unknown_token"))) return true;
  if (!chain.deployment.contracts.vault) return false;
  return (await chain.view<{ total: string }>("vault", "balanceOf", owner, token)).total !== "0";
}

/** The same on Solana, where it also refuses an address that nobody could spend from. */
export async function checkRecipient(
  chain: SolanaChain,
  to: string,
  { field, mint, toProgram }: RecipientOptions,
): Promise<string> {
  if (to === PublicKey.default.toBase58()) throw unfit(to, "is the zero address", field);
  const program = (await chain.account(to))?.owner;
  if (program === TOKEN_PROGRAM || program === TOKEN_2022_PROGRAM)
    throw unfit(to, "is a token account or a mint; give the wallet that owns it", field);
  const module = chain.programs.find(({ address }) => address === program);
  if (module) throw unfit(to, `is an account of the ${module.name}; give its owner's wallet`, field);

  const isUsed = program !== undefined || (mint !== undefined && (await hasAccountFor(chain, to, mint)));
  // Base58 has no checksum, but half of all mistyped addresses are off the curve.
  if (!isUsed && !toProgram && !PublicKey.isOnCurve(to))
    throw unfit(
      to,
      "is no wallet's, and is new to the chain: check it for a typo, or for a program's set toProgram",
      field,
    );
  return named(to, isUsed);
}

async function hasAccountFor(chain: SolanaChain, owner: string, mint: Mint): Promise<boolean> {
  if ((await chain.account(associatedAddress(mint, owner)))?.owner === mint.program) return true;
  if (!chain.deployment.contracts.vault) return false;
  return (await chain.load("vault", "Vault", vaultAddress(chain, owner, mint.address))) !== undefined;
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

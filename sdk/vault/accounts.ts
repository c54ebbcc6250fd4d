// The groups of accounts that the program's instructions share.
import type { TransactionInstruction } from "@solana/web3.js";
import type { Hex } from "../bytes.ts";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { refusal } from "../module.ts";
import { checkExtensions } from "../tokens/extensions.ts";
import type { ResolvedMint } from "../tokens/resolve.ts";
import type { Mint } from "../tokens/spl.ts";
import { approvalAddress, lockAddress, sessionAddress, tokensAddress, vaultAddress } from "./addresses.ts";
import { errors } from "./errors.ts";
import { checkRecipient } from "./recipients.ts";

type Accounts<Name extends string> = Record<Name, string>;

export function vaultAccounts(
  chain: SolanaChain,
  owner: string,
  mint: Mint,
): Accounts<"vault" | "tokens" | "token" | "tokenProgram"> {
  const vault = vaultAddress(chain, owner, mint.address);
  return { vault, tokens: tokensAddress(chain, vault), token: mint.address, tokenProgram: mint.program };
}

export function actorAccounts(chain: SolanaChain, owner: string, actor: string): { actor: string; session?: string } {
  return { actor, session: actor === owner ? undefined : sessionAddress(chain, owner, actor) };
}

export function lockAccounts(
  chain: SolanaChain,
  { owner, operator, lockId }: { owner: string; operator: string; lockId: Hex },
  mint: Mint,
): Accounts<"vault" | "approval" | "lock"> {
  const approval = approvalAddress(chain, owner, mint.address, operator);
  return { vault: vaultAddress(chain, owner, mint.address), approval, lock: lockAddress(chain, approval, lockId) };
}

/** What opens an owner's vault, unless it is open. */
export async function opening(
  chain: SolanaChain,
  payer: string,
  owner: string,
  mint: ResolvedMint,
): Promise<TransactionInstruction[]> {
  const accounts = vaultAccounts(chain, owner, mint);
  if (await chain.load("vault", "Vault", accounts.vault)) return [];
  checkExtensions(mint);
  return [chain.program("vault").instruction("open", { payer, owner, ...accounts })];
}

/** The receiving side of a transfer or a settlement, which `payer` opens if need be. */
export async function receiving(
  chain: SolanaChain,
  { payer, owner, to }: Accounts<"payer" | "owner" | "to">,
  mint: ResolvedMint,
): Promise<{ before: TransactionInstruction[]; accounts: Accounts<"toVault" | "toTokens">; note: string }> {
  // The program would refuse this as one account passed twice, with an error of Anchor's.
  if (to === owner) throw refusal(errors, "invalid_recipient", { to });
  await checkRecipient(chain, to);
  const { vault: toVault, tokens: toTokens } = vaultAccounts(chain, to, mint);
  const before = await opening(chain, payer, to, mint);
  return { before, accounts: { toVault, toTokens }, note: before.length > 0 ? ", and pay the rent that opens it" : "" };
}

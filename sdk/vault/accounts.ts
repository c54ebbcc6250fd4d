// The groups of accounts that the program's instructions share.
import type { TransactionInstruction } from "@solana/web3.js";
import type { SolanaChain } from "../chains/solana/chain.ts";
import type { Hex } from "../crypto/bytes.ts";
import { refusal } from "../modules/module.ts";
import { checkExtensions } from "../tokens/extensions.ts";
import { checkRecipient } from "../tokens/recipients.ts";
import type { ResolvedMint } from "../tokens/resolve.ts";
import { type Mint, TOKEN_ACCOUNT_SIZE } from "../tokens/spl.ts";
import { approvalAddress, lockAddress, sessionAddress, tokensAddress, vaultAddress } from "./addresses.ts";
import { errors } from "./errors.ts";

const VAULT_SIZE = 122;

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
  const isOpen = await chain.load("vault", "Vault", vaultAddress(chain, owner, mint.address));
  return isOpen ? [] : [open(chain, payer, owner, mint)];
}

/**
 * The receiving side of a transfer or a settlement, which `payer` opens if need be.
 * @param isSponsored The instructions then never depend on the chain's state, so that a relayer can check them later.
 */
export async function receiving(
  chain: SolanaChain,
  { payer, owner, to, toProgram }: Accounts<"payer" | "owner" | "to"> & { toProgram?: boolean },
  mint: ResolvedMint,
  isSponsored = false,
): Promise<{
  before: TransactionInstruction[];
  creates: number[];
  accounts: Accounts<"toVault" | "toTokens">;
  /** The recipient, for a summary, with any rent that it costs. */
  described: string;
}> {
  // The program would refuse this as one account passed twice, with an error of Anchor's.
  if (to === owner) throw refusal(errors, "invalid_recipient", { to });
  const recipient = await checkRecipient(chain, to, { mint, toProgram });
  const { vault: toVault, tokens: toTokens } = vaultAccounts(chain, to, mint);
  const before = isSponsored ? [open(chain, payer, to, mint)] : await opening(chain, payer, to, mint);
  const note = before.length > 0 && !isSponsored ? ", and pay the rent that opens it" : "";
  return {
    before,
    creates: before.length > 0 ? [VAULT_SIZE, TOKEN_ACCOUNT_SIZE] : [],
    accounts: { toVault, toTokens },
    described: recipient + note,
  };
}

function open(chain: SolanaChain, payer: string, owner: string, mint: ResolvedMint): TransactionInstruction {
  checkExtensions(mint);
  return chain.program("vault").instruction("open", { payer, owner, ...vaultAccounts(chain, owner, mint) });
}

import type { SolanaChain, SolanaStep } from "../../chains/solana/chain.ts";
import { rentOf } from "../../chains/solana/prepare.ts";
import { failure } from "../../errors.ts";
import { defineAction } from "../../module.ts";
import { amountField, checkAmountFits } from "../../tokens/amount.ts";
import { approvals, askToken } from "../../tokens/erc20.ts";
import {
  describeAmount,
  type ResolvedMint,
  type ResolvedToken,
  resolveErc20,
  resolveMint,
  tokenField,
} from "../../tokens/resolve.ts";
import {
  associatedAddress,
  closeAccount,
  createWithSeed,
  initializeAccount,
  TOKEN_ACCOUNT_SIZE,
  tokenAmount,
} from "../../tokens/spl.ts";
import { opening, vaultAccounts } from "../accounts.ts";

/** For a deposit that waits on its approval: a first one of a plain token takes under half. */
const DEPOSIT_GAS = 300_000n;

const summarise = (token: ResolvedToken, amount: bigint): string =>
  `Deposit ${describeAmount(token, amount)} into your vault`;

function checkWallet(token: ResolvedToken, balance: bigint, amount: bigint): void {
  if (balance >= amount) return;
  const message = `the wallet has ${describeAmount(token, balance)}, which is less than the amount`;
  throw failure("insufficient_wallet_balance", message, { balance: `${balance}`, needed: `${amount}` });
}

/** Wraps the SOL in an account that lives for this transaction only, so that any wrapped SOL of the owner's is left alone. */
async function wrapping(
  chain: SolanaChain,
  owner: string,
  mint: ResolvedMint,
  amount: bigint,
): Promise<{ source: string } & Record<"before" | "after", SolanaStep["instructions"]>> {
  const rent = await rentOf(chain, [TOKEN_ACCOUNT_SIZE]);
  const seed = crypto.randomUUID().replaceAll("-", "");
  const { address: source, create } = await createWithSeed(owner, seed, TOKEN_ACCOUNT_SIZE, rent + amount);
  return {
    source,
    before: [create, initializeAccount(mint, source, owner)],
    after: [closeAccount(mint, source, owner)],
  };
}

export const deposit = defineAction({
  description: "Move tokens from the wallet into its vault. The first deposit opens it",
  input: () => ({ token: tokenField, amount: amountField("How much") }),
  sponsorable: false,

  async evm(chain, { from, amount, ...request }) {
    const [token, vault] = [await resolveErc20(chain, request.token), chain.contract("vault")];
    checkWallet(
      token,
      await (token.isNative ? chain.balance(from) : askToken(chain, token.address, "balanceOf", from)),
      amount,
    );
    const summary = summarise(token, amount);
    if (token.isNative) return [{ summary, value: amount, ...vault.call("depositNative") }];

    const before = await approvals(chain, token, from, "vault", amount);
    if (before.length > 0)
      checkAmountFits(chain, amount + BigInt(await chain.view<string>("vault", "totalOf", token.address)));
    const unsimulated = before.length > 0 ? { gas: DEPOSIT_GAS } : undefined;
    return [...before, { summary, unsimulated, ...vault.call("deposit", token.address, amount) }];
  },

  async solana(chain, { from, amount, token }) {
    checkAmountFits(chain, amount);
    const mint = await resolveMint(chain, token);
    const open = await opening(chain, from, from, mint);
    const associated = associatedAddress(mint, from);
    const account = mint.isNative ? undefined : await chain.account(associated);
    const held = account?.owner === mint.program ? tokenAmount(account.data) : 0n;
    checkWallet(mint, mint.isNative ? await chain.balance(from) : held, amount);

    const { source, before, after } = mint.isNative
      ? await wrapping(chain, from, mint, amount)
      : { source: associated, before: [], after: [] };
    const move = chain
      .program("vault")
      .instruction("deposit", { owner: from, source, ...vaultAccounts(chain, from, mint) }, { amount });
    return [{ summary: summarise(mint, amount), instructions: [...open, ...before, move, ...after] }];
  },
});

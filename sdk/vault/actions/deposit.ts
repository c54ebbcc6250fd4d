import { PublicKey, SystemProgram } from "@solana/web3.js";
import type { SolanaChain, SolanaStep } from "../../chains/solana/chain.ts";
import { rentOf } from "../../chains/solana/prepare.ts";
import { defineAction } from "../../modules/module.ts";
import { amountField, checkAmountFits } from "../../tokens/amount.ts";
import { spending } from "../../tokens/erc20.ts";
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
  initializeAccount,
  TOKEN_ACCOUNT_SIZE,
  TOKEN_PROGRAM,
} from "../../tokens/spl.ts";
import { checkWallet, inWallet } from "../../tokens/wallet.ts";
import { opening, vaultAccounts } from "../accounts.ts";

/** For a deposit that waits on its approval: a first one of a plain token takes under half. */
const DEPOSIT_GAS = 300_000n;
const WRAPPING_SEED = "proofrail-wrap";

const summarise = (token: ResolvedToken, amount: bigint): string =>
  `Deposit ${describeAmount(token, amount)} into your vault`;

/** Wraps the SOL in an account that lives for this transaction only, so that any wrapped SOL of the owner's is left alone. */
async function wrapping(
  chain: SolanaChain,
  owner: string,
  mint: ResolvedMint,
  amount: bigint,
): Promise<{ source: string } & Record<"before" | "after", SolanaStep["instructions"]>> {
  const rent = await rentOf(chain, [TOKEN_ACCOUNT_SIZE]);
  const [basePubkey, programId] = [new PublicKey(owner), new PublicKey(TOKEN_PROGRAM)];
  const accountPubkey = await PublicKey.createWithSeed(basePubkey, WRAPPING_SEED, programId);
  const source = accountPubkey.toBase58();
  // In two steps, since anyone can send lamports to the address first, and creating an account would then fail.
  const create = [
    SystemProgram.transfer({ fromPubkey: basePubkey, toPubkey: accountPubkey, lamports: rent + amount }),
    SystemProgram.allocate({ accountPubkey, basePubkey, seed: WRAPPING_SEED, space: TOKEN_ACCOUNT_SIZE, programId }),
  ];
  return {
    source,
    before: [...create, initializeAccount(mint, source, owner)],
    after: [closeAccount(mint, source, owner)],
  };
}

export const deposit = defineAction({
  description: "Move tokens from the wallet into its vault. The first deposit opens it",
  input: () => ({ token: tokenField, amount: amountField("How much") }),
  sponsorable: false,

  async evm(chain, { from, amount, ...request }) {
    const [token, vault] = [await resolveErc20(chain, request.token), chain.contract("vault")];
    const summary = summarise(token, amount);
    if (token.isNative) {
      checkWallet(token, await chain.balance(from), amount);
      return [{ summary, value: amount, ...vault.call("depositNative") }];
    }
    const call = { summary, ...vault.call("deposit", token.address, amount) };
    const steps = await spending(chain, { token, from, module: "vault", amount, gas: DEPOSIT_GAS }, [call]);
    if (steps.length > 1)
      checkAmountFits(chain, amount + BigInt(await chain.view<string>("vault", "totalOf", token.address)));
    return steps;
  },

  async solana(chain, { from, amount, token }) {
    checkAmountFits(chain, amount);
    const mint = await resolveMint(chain, token);
    const open = await opening(chain, from, from, mint);
    const associated = associatedAddress(mint, from);
    checkWallet(mint, await (mint.isNative ? chain.balance(from) : inWallet(chain, mint, from)), amount);

    const { source, before, after } = mint.isNative
      ? await wrapping(chain, from, mint, amount)
      : { source: associated, before: [], after: [] };
    const move = chain
      .program("vault")
      .instruction("deposit", { owner: from, source, ...vaultAccounts(chain, from, mint) }, { amount });
    return [{ summary: summarise(mint, amount), instructions: [...open, ...before, move, ...after] }];
  },
});

import { defineAction } from "../../module.ts";
import { amountField, checkAmountFits } from "../../tokens/amount.ts";
import { describeAmount, type ResolvedToken, resolveErc20, resolveMint, tokenField } from "../../tokens/resolve.ts";
import { actorAccounts, receiving, vaultAccounts } from "../accounts.ts";
import { evmStep, signedCall, solanaStep } from "../step.ts";

function summarise(token: ResolvedToken, amount: bigint, owner: string, to: string): string {
  return `Transfer ${describeAmount(token, amount)} from the vault of ${owner} to that of ${to}`;
}

export const transfer = defineAction({
  description: "Move tokens that are not locked to another's vault",
  input: (address) => ({
    token: tokenField,
    amount: amountField("How much"),
    to: address.describe("The owner of the vault that gets them"),
    owner: address.describe("Whose vault, where `from` is a session key").optional(),
  }),
  sponsorable: {
    by: "signature",
    async evm(chain, { from, amount, to, owner = from, token }) {
      return signedCall(chain, "Transfer", { owner, token: (await resolveErc20(chain, token)).address, amount, to });
    },
  },

  async evm(chain, { from, amount, to, owner = from, ...request }) {
    const token = await resolveErc20(chain, request.token);
    return evmStep(chain, summarise(token, amount, owner, to), "transfer", owner, token.address, amount, to);
  },

  async solana(chain, { from, amount, to, owner = from, payer = from, token }) {
    checkAmountFits(chain, amount);
    const mint = await resolveMint(chain, token);
    const other = await receiving(chain, { payer, owner, to }, mint, payer !== from);
    const accounts = { ...actorAccounts(chain, owner, from), ...vaultAccounts(chain, owner, mint), ...other.accounts };
    return solanaStep(
      chain,
      summarise(mint, amount, owner, to) + other.note,
      ["transfer", accounts, { amount }],
      other,
    );
  },
});

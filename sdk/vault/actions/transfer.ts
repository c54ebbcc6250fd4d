import { defineAction } from "../../modules/module.ts";
import { amountField, checkAmountFits } from "../../tokens/amount.ts";
import { describeRecipient, toProgramField } from "../../tokens/recipients.ts";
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
    toProgram: toProgramField,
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
    const summary = summarise(token, amount, owner, await describeRecipient(chain, to, token.address));
    return evmStep(chain, summary, "transfer", owner, token.address, amount, to);
  },

  async solana(chain, { from, amount, to, owner = from, payer = from, token, toProgram }) {
    checkAmountFits(chain, amount);
    const mint = await resolveMint(chain, token);
    const other = await receiving(chain, { payer, owner, to, toProgram }, mint, payer !== from);
    const accounts = { ...actorAccounts(chain, owner, from), ...vaultAccounts(chain, owner, mint), ...other.accounts };
    return solanaStep(
      chain,
      summarise(mint, amount, owner, other.described),
      ["transfer", accounts, { amount }],
      other,
    );
  },
});

import { defineAction } from "../../modules/module.ts";
import { amountField, checkAmountFits } from "../../tokens/amount.ts";
import {
  checkKeepsAssociated,
  checkRecipient,
  checkTakesCoin,
  describeRecipient,
  toProgramField,
} from "../../tokens/recipients.ts";
import { describeAmount, type ResolvedToken, resolveErc20, resolveMint, tokenField } from "../../tokens/resolve.ts";
import { ASSOCIATED_ACCOUNT_SIZE, associatedAddress, createAssociated, TOKEN_ACCOUNT_SIZE } from "../../tokens/spl.ts";
import { actorAccounts, vaultAccounts } from "../accounts.ts";
import { scratchAddress } from "../addresses.ts";
import { evmStep, signedCall, solanaStep } from "../step.ts";

const TO_OWNER = "its owner's wallet";

function summarise(token: ResolvedToken, amount: bigint, owner: string, to: string): string {
  return `Withdraw ${describeAmount(token, amount)} from the vault of ${owner} to ${to}`;
}

export const withdraw = defineAction({
  description: "Take tokens that are not locked out of a vault",
  input: (address) => ({
    token: tokenField,
    amount: amountField("How much"),
    to: address.describe("The wallet that gets them; by default, the owner's").optional(),
    toProgram: toProgramField,
    owner: address.describe("Whose vault, where `from` is a session key").optional(),
  }),
  sponsorable: {
    by: "signature",
    async evm(chain, { from, amount, owner = from, to = owner, token }) {
      const { address, isNative } = await resolveErc20(chain, token);
      return signedCall(chain, isNative ? "WithdrawNative" : "Withdraw", { owner, token: address, amount, to });
    },
  },

  async evm(chain, { from, amount, owner = from, to = owner, ...request }) {
    const token = await resolveErc20(chain, request.token);
    const recipient = to === owner ? TO_OWNER : await describeRecipient(chain, to, token.address);
    const summary = summarise(token, amount, owner, recipient);
    if (token.isNative) return evmStep(chain, summary, "withdrawNative", owner, amount, to);
    return evmStep(chain, summary, "withdraw", owner, token.address, amount, to);
  },

  async solana(chain, { from, amount, owner = from, to = owner, payer = from, token, toProgram }) {
    checkAmountFits(chain, amount);
    const mint = await resolveMint(chain, token);
    const recipient = to === owner ? TO_OWNER : await checkRecipient(chain, to, { mint, toProgram });
    await (mint.isNative ? checkTakesCoin(chain, to, amount) : checkKeepsAssociated(chain, to, mint));

    const summary = summarise(mint, amount, owner, recipient);
    const accounts = { to, ...actorAccounts(chain, owner, from), ...vaultAccounts(chain, owner, mint) };
    if (mint.isNative)
      return solanaStep(
        chain,
        summary,
        ["withdrawNative", { ...accounts, payer, scratch: scratchAddress(chain, accounts.vault) }, { amount }],
        { creates: [TOKEN_ACCOUNT_SIZE] },
      );
    const destination = associatedAddress(mint, to);
    return solanaStep(chain, summary, ["withdraw", { ...accounts, destination }, { amount }], {
      before: [createAssociated(mint, to, payer)],
      creates: [ASSOCIATED_ACCOUNT_SIZE],
    });
  },
});

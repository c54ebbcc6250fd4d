// What an operator does, where it is a key. A contract or a program makes the same calls itself.

import { type AddressSchema, defineAction } from "../../modules/module.ts";
import { describeTime, timeField } from "../../parsing/schema.ts";
import { amountField, checkAmountFits } from "../../tokens/amount.ts";
import { describeRecipient, toProgramField } from "../../tokens/recipients.ts";
import { describeAmount, type ResolvedToken, resolveErc20, resolveMint, tokenField } from "../../tokens/resolve.ts";
import { lockAccounts, receiving, vaultAccounts } from "../accounts.ts";
import { lockIdField } from "../fields.ts";
import { evmStep, solanaStep } from "../step.ts";

const shared = (address: AddressSchema) => ({
  owner: address.describe("Whose vault"),
  token: tokenField,
  lockId: lockIdField,
  amount: amountField("How much"),
});

const funds = (token: ResolvedToken, amount: bigint, owner: string): string =>
  `${describeAmount(token, amount)} in the vault of ${owner}`;

export const lock = defineAction({
  description: "As an approved operator, lock part of a vault",
  input: (address) => ({ ...shared(address), deadline: timeField("From when the owner may release it") }),
  sponsorable: false,

  async evm(chain, { owner, lockId, amount, deadline, ...request }) {
    const token = await resolveErc20(chain, request.token);
    const summary = `Lock ${funds(token, amount, owner)} until ${describeTime(deadline)}`;
    return evmStep(chain, summary, "lock", owner, token.address, lockId, amount, deadline);
  },

  async solana(chain, { from: operator, owner, token, lockId, amount, deadline }) {
    checkAmountFits(chain, amount);
    const mint = await resolveMint(chain, token);
    const own = { ...vaultAccounts(chain, owner, mint), ...lockAccounts(chain, { owner, operator, lockId }, mint) };
    const accounts = { payer: operator, operator, ...own };
    const summary = `Lock ${funds(mint, amount, owner)} until ${describeTime(deadline)}`;
    return solanaStep(chain, summary, ["lock", accounts, { lockId, amount, deadline }]);
  },
});

export const unlock = defineAction({
  description: "As its operator, give all or part of a lock back to the owner",
  input: shared,
  sponsorable: false,

  async evm(chain, { owner, lockId, amount, ...request }) {
    const token = await resolveErc20(chain, request.token);
    return evmStep(chain, `Unlock ${funds(token, amount, owner)}`, "unlock", owner, token.address, lockId, amount);
  },

  async solana(chain, { from: operator, owner, token, lockId, amount }) {
    checkAmountFits(chain, amount);
    const mint = await resolveMint(chain, token);
    const accounts = { operator, rentRecipient: operator, ...lockAccounts(chain, { owner, operator, lockId }, mint) };
    return solanaStep(chain, `Unlock ${funds(mint, amount, owner)}`, ["unlock", accounts, { amount }]);
  },
});

export const settle = defineAction({
  description: "As its operator, move all or part of a lock to another vault, before its deadline",
  input: (address) => ({
    ...shared(address),
    to: address.describe("The owner of the vault that gets it"),
    toProgram: toProgramField,
  }),
  sponsorable: false,

  async evm(chain, { owner, lockId, amount, to, ...request }) {
    const token = await resolveErc20(chain, request.token);
    return evmStep(
      chain,
      `Settle ${funds(token, amount, owner)} to that of ${await describeRecipient(chain, to, token.address)}`,
      "settle",
      owner,
      token.address,
      lockId,
      amount,
      to,
    );
  },

  async solana(chain, { from: operator, owner, token, lockId, amount, to, toProgram }) {
    checkAmountFits(chain, amount);
    const mint = await resolveMint(chain, token);
    const other = await receiving(chain, { payer: operator, owner, to, toProgram }, mint);
    const own = { ...vaultAccounts(chain, owner, mint), ...lockAccounts(chain, { owner, operator, lockId }, mint) };
    const summary = `Settle ${funds(mint, amount, owner)} to that of ${other.described}`;
    return solanaStep(
      chain,
      summary,
      ["settle", { operator, rentRecipient: operator, ...own, ...other.accounts }, { amount }],
      other,
    );
  },
});

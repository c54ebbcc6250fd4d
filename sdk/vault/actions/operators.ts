// What an owner does about operators.
import { defineAction } from "../../modules/module.ts";
import { durationField } from "../../parsing/schema.ts";
import { amountField, checkAmountFits } from "../../tokens/amount.ts";
import { describeAmount, type ResolvedToken, resolveErc20, resolveMint, tokenField } from "../../tokens/resolve.ts";
import { lockAccounts } from "../accounts.ts";
import { approvalAddress } from "../addresses.ts";
import { lockIdField } from "../fields.ts";
import { evmStep, solanaStep } from "../step.ts";

const THIRTY_DAYS = 30 * 86_400;

const approving = (token: ResolvedToken, operator: string, limit: bigint, seconds: number): string =>
  `Let ${operator} lock, and pay to anyone, up to ${describeAmount(token, limit)} of your vault, for ${seconds} seconds a lock`;
const revoking = (operator: string): string => `Stop ${operator} from making new locks; those that are open stand`;
const releasing = (operator: string): string => `Release a lock of ${operator} whose deadline has passed`;

export const approveOperator = defineAction({
  description: "Let an operator lock and settle up to a limit. Replaces any earlier approval",
  input: (address) => ({
    token: tokenField,
    operator: address.describe("A contract, a program's derived address, or a key"),
    limit: amountField("The most that it can come to take, counting what it has locked already"),
    maxLockSeconds: durationField("How far off a new lock's deadline may be; by default, 30 days").default(THIRTY_DAYS),
  }),
  sponsorable: false,

  async evm(chain, { operator, limit, maxLockSeconds, ...request }) {
    const token = await resolveErc20(chain, request.token);
    return evmStep(
      chain,
      approving(token, operator, limit, maxLockSeconds),
      "approveOperator",
      token.address,
      operator,
      limit,
      maxLockSeconds,
    );
  },

  async solana(chain, { from, token, operator, limit, maxLockSeconds }) {
    checkAmountFits(chain, limit);
    const mint = await resolveMint(chain, token);
    const accounts = {
      payer: from,
      owner: from,
      token: mint.address,
      approval: approvalAddress(chain, from, mint.address, operator),
    };
    return solanaStep(chain, approving(mint, operator, limit, maxLockSeconds), [
      "approveOperator",
      accounts,
      { operator, limit, maxLockSeconds },
    ]);
  },
});

export const revokeOperator = defineAction({
  description: "Stop an operator's new locks. Those that are open stand until their deadlines",
  input: (address) => ({ token: tokenField, operator: address }),
  sponsorable: false,

  async evm(chain, { token, operator }) {
    return evmStep(chain, revoking(operator), "revokeOperator", (await resolveErc20(chain, token)).address, operator);
  },

  async solana(chain, { from, token, operator }) {
    const approval = approvalAddress(chain, from, (await resolveMint(chain, token)).address, operator);
    return solanaStep(chain, revoking(operator), ["revokeOperator", { owner: from, approval }]);
  },
});

export const release = defineAction({
  description: "Free a lock on one's own funds, from its deadline on",
  input: (address) => ({ token: tokenField, operator: address, lockId: lockIdField }),
  sponsorable: false,

  async evm(chain, { token, operator, lockId }) {
    return evmStep(chain, releasing(operator), "release", (await resolveErc20(chain, token)).address, operator, lockId);
  },

  async solana(chain, { from: owner, token, operator, lockId }) {
    const accounts = lockAccounts(chain, { owner, operator, lockId }, await resolveMint(chain, token));
    return solanaStep(chain, releasing(operator), ["release", { owner, ...accounts }]);
  },
});

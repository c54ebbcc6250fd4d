import { z } from "zod";
import { defineAction, refusal } from "../../modules/module.ts";
import { describeTime, timeField } from "../../parsing/schema.ts";
import { amountField, checkAmountFits } from "../../tokens/amount.ts";
import { checkRecipient, describeRecipient, toProgramField } from "../../tokens/recipients.ts";
import { describeAmount, type ResolvedToken, resolveErc20, resolveMint, tokenField } from "../../tokens/resolve.ts";
import { sessionAddress } from "../addresses.ts";
import { errors, MAX_RECIPIENTS } from "../errors.ts";
import { SESSION_ACTIONS, type SessionAction, sessionActionsField } from "../fields.ts";
import { evmStep, solanaStep } from "../step.ts";

interface Grant {
  sessionKey: string;
  limit: bigint;
  expiresAt: bigint;
  actions: SessionAction[];
  recipients: string[];
}

/** The grant as both chains take it, and in words. */
async function terms(
  token: ResolvedToken,
  grant: Grant,
  describe: (recipient: string) => Promise<string>,
): Promise<{ bits: number; summary: string }> {
  const { sessionKey, limit, expiresAt, recipients } = grant;
  // More would not fit a Solana transaction, so the program could not be the one to refuse them.
  if (recipients.length > MAX_RECIPIENTS) throw refusal(errors, "invalid_session");
  const named = SESSION_ACTIONS.filter((action) => grant.actions.includes(action));
  const payees = await Promise.all(recipients.map(describe));
  return {
    bits: named.reduce((sum, action) => sum | (1 << SESSION_ACTIONS.indexOf(action)), 0),
    summary: `Let ${sessionKey} ${named.join(" and ")} up to ${describeAmount(token, limit)} of your vault, to ${payees.join(", ")}, until ${describeTime(expiresAt)}`,
  };
}

export const grantSession = defineAction({
  description: "Let another key act on one's vault for a time. Replaces any earlier grant to that key",
  input: (address) => ({
    token: tokenField,
    sessionKey: address,
    limit: amountField("The most that it may move in all"),
    expiresAt: timeField("When the grant ends"),
    actions: sessionActionsField.describe("What it may do"),
    recipients: z.array(address).describe(`Whom it may pay: 1 to ${MAX_RECIPIENTS}. The owner is one only if named`),
    toProgram: toProgramField,
  }),
  sponsorable: false,

  async evm(chain, grant) {
    const token = await resolveErc20(chain, grant.token);
    const { sessionKey, limit, expiresAt, recipients } = grant;
    const { bits, summary } = await terms(token, grant, (to) => describeRecipient(chain, to, token.address));
    return evmStep(chain, summary, "grantSession", token.address, sessionKey, limit, expiresAt, bits, recipients);
  },

  async solana(chain, grant) {
    checkAmountFits(chain, grant.limit);
    const mint = await resolveMint(chain, grant.token);
    const options = { field: "recipients", mint, toProgram: grant.toProgram };
    const { bits, summary } = await terms(mint, grant, (to) => checkRecipient(chain, to, options));
    const accounts = {
      payer: grant.from,
      owner: grant.from,
      token: mint.address,
      session: sessionAddress(chain, grant.from, grant.sessionKey),
    };
    return solanaStep(chain, summary, ["grantSession", accounts, { ...grant, actions: bits }]);
  },
});

const ending = (sessionKey: string): string => `End the session of ${sessionKey}`;

export const revokeSession = defineAction({
  description: "End a session key's grant",
  input: (address) => ({ sessionKey: address }),
  sponsorable: false,

  async evm(chain, { sessionKey }) {
    return evmStep(chain, ending(sessionKey), "revokeSession", sessionKey);
  },

  async solana(chain, { from, sessionKey }) {
    return solanaStep(chain, ending(sessionKey), [
      "revokeSession",
      { owner: from, session: sessionAddress(chain, from, sessionKey) },
    ]);
  },
});

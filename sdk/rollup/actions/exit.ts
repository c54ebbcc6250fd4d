// The ways out that need no sequencer's consent.
import { z } from "zod";
import { defineAction, refusal } from "../../modules/module.ts";
import { fieldElement } from "../../parsing/schema.ts";
import { memberAccounts, rollupAddress } from "../accounts.ts";
import { errors } from "../errors.ts";
import { accountNonceField, balanceField, rollupIdField } from "../fields.ts";
import { checkCountable } from "../limits.ts";
import { fetchRollup, overdueMember } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

const MAX_DEPTH = 30;

const forcing = (rollupId: string): string => `Demand the whole balance back from the rollup ${rollupId}`;
const freezing = (rollupId: string): string => `Freeze the rollup ${rollupId} for good`;
const leaving = (rollupId: string): string => `Prove a balance in the frozen rollup ${rollupId}, to claim it`;

export const forceExit = defineAction({
  description: "Queue the withdrawal of the sender's whole balance. A batch must take it within the rollup's delay",
  input: () => ({ rollupId: rollupIdField }),
  sponsorable: false,
  evm: async (chain, { rollupId }) => evmStep(chain, forcing(rollupId), "forceExit", rollupId),
  solana: async (chain, { rollupId, from }) =>
    solanaStep(chain, forcing(rollupId), ["forceExit", memberAccounts(chain, rollupId, from)]),
});

export const freeze = defineAction({
  description: "Freeze a rollup for good, once an entry has waited for its delay",
  input: () => ({ rollupId: rollupIdField }),
  sponsorable: false,
  evm: async (chain, { rollupId }) => evmStep(chain, freezing(rollupId), "freeze", rollupId),
  async solana(chain, { rollupId, from }) {
    const member = await overdueMember(chain, await fetchRollup(chain, rollupId), from);
    if (!member) throw refusal(errors, "not_overdue");
    return solanaStep(chain, freezing(rollupId), ["freeze", { rollup: rollupAddress(chain, rollupId), member }]);
  },
});

export const leave = defineAction({
  description: "Make the sender's balance in a frozen rollup claimable. `proofrail rollup leave` finds the fields",
  input: () => ({
    rollupId: rollupIdField,
    nonce: accountNonceField,
    balance: balanceField,
    siblings: z.array(fieldElement("A node")).max(MAX_DEPTH).describe("The Merkle proof, from the leaf up"),
  }),
  sponsorable: false,
  evm: async (chain, it) =>
    evmStep(chain, leaving(it.rollupId), "leave", it.rollupId, it.nonce, it.balance, it.siblings),
  async solana(chain, it) {
    checkCountable(chain, it.balance);
    return solanaStep(chain, leaving(it.rollupId), ["leave", memberAccounts(chain, it.rollupId, it.from), it]);
  },
});

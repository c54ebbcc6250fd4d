// The way out of a rollup whose operator has stopped.
import { z } from "zod";
import type { Chain } from "../../chains/chain.ts";
import { failure } from "../../errors.ts";
import { defineAction, refusal } from "../../modules/module.ts";
import { fieldElement } from "../../parsing/schema.ts";
import { memberAccounts, rollupAddress } from "../accounts.ts";
import { errors } from "../errors.ts";
import { accountNonceField, balanceField, rollupIdField } from "../fields.ts";
import { checkCountable } from "../limits.ts";
import { fetchKeptBalance, fetchMember, fetchRollup, holderOf, overdueMember } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

const MAX_DEPTH = 30;

const freezing = (rollupId: string): string => `Freeze the rollup ${rollupId} for good`;
const leaving = (rollupId: string): string => `Prove a balance in the frozen rollup ${rollupId}, to claim it`;

export const freeze = defineAction({
  description: "Freeze a rollup for good, once its queue has fallen behind by its delay",
  input: () => ({ rollupId: rollupIdField }),
  sponsorable: false,
  evm: async (chain, { rollupId }) => evmStep(await holderOf(chain, rollupId), freezing(rollupId), "freeze", rollupId),
  async solana(chain, { rollupId, from }) {
    const member = await overdueMember(chain, await fetchRollup(chain, rollupId), from);
    if (!member) throw refusal(errors, "not_overdue");
    return solanaStep(chain, freezing(rollupId), ["freeze", { rollup: rollupAddress(chain, rollupId), member }]);
  },
});

const shape = {
  rollupId: rollupIdField,
  nonce: accountNonceField.optional(),
  balance: balanceField.optional(),
  siblings: z.array(fieldElement("A node")).max(MAX_DEPTH).describe("The Merkle proof, from the leaf up").optional(),
};
type Request = z.output<z.ZodObject<typeof shape>> & { from: string };
type Leaf = { nonce: number; balance: bigint; siblings: bigint[] };

/** As given, or else from the chain, if it keeps the balances. */
async function leafOf(chain: Chain, { rollupId, from, nonce, balance, siblings }: Request): Promise<Leaf> {
  if (nonce !== undefined && balance !== undefined && siblings) return { nonce, balance, siblings };
  const [rollup, member] = await Promise.all([fetchRollup(chain, rollupId), fetchMember(chain, rollupId, from)]);
  if (!member) throw refusal(errors, "unknown_account");
  const kept = await fetchKeptBalance(chain, rollup, member.account);
  if (kept !== undefined) return { nonce: 0, balance: balance ?? kept, siblings: [] };
  throw failure(
    "invalid_request",
    "this rollup needs nonce, balance and siblings; `proofrail rollup leave` finds them",
  );
}

export const leave = defineAction({
  description: "Make the sender's balance in a frozen rollup claimable. On EVM that takes a Merkle proof",
  input: () => shape,
  sponsorable: false,
  async evm(chain, request) {
    const [{ rollupId }, { nonce, balance, siblings }] = [request, await leafOf(chain, request)];
    return evmStep(await holderOf(chain, rollupId), leaving(rollupId), "leave", rollupId, nonce, balance, siblings);
  },
  async solana(chain, request) {
    const [{ rollupId, from }, leaf] = [request, await leafOf(chain, request)];
    checkCountable(chain, leaf.balance);
    return solanaStep(chain, leaving(rollupId), ["leave", memberAccounts(chain, rollupId, from), leaf]);
  },
});

// The two entries that end an account's epoch.
import type { Chain } from "../../chains/chain.ts";
import type { EvmChain, EvmStep } from "../../chains/evm/chain.ts";
import { defineAction } from "../../modules/module.ts";
import { describeCoin } from "../../tokens/resolve.ts";
import { memberAccounts } from "../accounts.ts";
import { accountKeyField, rollupIdField } from "../fields.ts";
import type { Rollup } from "../shapes.ts";
import { checkRunning, fetchQueue, fetchRollup, holderOf } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

interface Plan {
  rollupId: string;
  fee: bigint;
  summary: string;
}

async function plan(chain: Chain, rollup: Rollup, what: string): Promise<Plan> {
  const { entryFee: fee } = await fetchQueue(chain, rollup);
  const summary = fee > 0n ? `${what}, for a fee of ${describeCoin(chain, fee)}` : what;
  return { rollupId: rollup.rollupId, fee, summary };
}

async function planExit(chain: Chain, rollupId: string): Promise<Plan> {
  return plan(chain, await fetchRollup(chain, rollupId), `Demand the whole balance back from the rollup ${rollupId}`);
}

async function planKey(chain: Chain, rollupId: string): Promise<Plan> {
  const rollup = await fetchRollup(chain, rollupId);
  checkRunning(rollup);
  return plan(chain, rollup, `Let a new key, and no other, spend the balance in the rollup ${rollupId}`);
}

async function paidCall(
  chain: EvmChain,
  { rollupId, fee, summary }: Plan,
  name: string,
  ...args: unknown[]
): Promise<EvmStep[]> {
  return evmStep(await holderOf(chain, rollupId), summary, name, rollupId, ...args).map((it) => ({
    ...it,
    value: fee,
  }));
}

export const forceExit = defineAction({
  description: "Queue the withdrawal of the sender's whole balance. It voids what the account has signed",
  input: () => ({ rollupId: rollupIdField }),
  sponsorable: false,
  evm: async (chain, { rollupId }) => paidCall(chain, await planExit(chain, rollupId), "forceExit"),
  solana: async (chain, { rollupId, from }) =>
    solanaStep(chain, (await planExit(chain, rollupId)).summary, ["forceExit", memberAccounts(chain, rollupId, from)]),
});

export const replaceKey = defineAction({
  description: "Queue a new key for the sender's account. It voids what the old one has signed",
  input: () => ({ rollupId: rollupIdField, key: accountKeyField }),
  sponsorable: false,
  evm: async (chain, { rollupId, key }) => paidCall(chain, await planKey(chain, rollupId), "replaceKey", key),
  async solana(chain, { rollupId, from, key }) {
    const { summary } = await planKey(chain, rollupId);
    return solanaStep(chain, summary, ["replaceKey", memberAccounts(chain, rollupId, from), { key }]);
  },
});

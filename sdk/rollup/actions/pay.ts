import type { Chain } from "../../chains/chain.ts";
import { type AddressSchema, defineAction, refusal } from "../../modules/module.ts";
import { checkKeepsAssociated, checkRecipient, describeRecipient, toProgramField } from "../../tokens/recipients.ts";
import { resolveMint } from "../../tokens/resolve.ts";
import { destinationOf } from "../../tokens/wallet.ts";
import { memberAccounts, tokenAccounts } from "../accounts.ts";
import { errors } from "../errors.ts";
import { rollupIdField } from "../fields.ts";
import { fetchMember, fetchRollup, holderOf } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

function payout(name: "claim" | "collect", what: string, description: string) {
  const summarise = (rollupId: string, to: string): string => `Send ${what} from the rollup ${rollupId} to ${to}`;
  return defineAction({
    description,
    input: (address: AddressSchema) => ({
      rollupId: rollupIdField,
      to: address.optional().describe("By default, the sender"),
      toProgram: toProgramField,
    }),
    sponsorable: false,
    async evm(chain, { rollupId, from, to = from }) {
      const recipient =
        to === from ? to : await describeRecipient(chain, to, (await fetchRollup(chain, rollupId)).token);
      return evmStep(await holderOf(chain, rollupId), summarise(rollupId, recipient), name, rollupId, to);
    },
    async solana(chain, { rollupId, from, to = from, toProgram }) {
      const mint = await resolveMint(chain, (await fetchRollup(chain, rollupId)).token);
      const recipient = await checkRecipient(chain, to, { mint, toProgram });
      await checkKeepsAssociated(chain, to, mint);
      const { destination, before } = await destinationOf(chain, mint, to, from);
      const accounts = {
        ...memberAccounts(chain, rollupId, from),
        ...tokenAccounts(chain, rollupId, mint),
        signer: from,
        destination,
      };
      return solanaStep(chain, summarise(rollupId, recipient), [name, accounts], { before });
    },
  });
}

export const claim = payout(
  "claim",
  "what can be claimed",
  "Take what was withdrawn to the sender and, from a frozen rollup, its waiting deposits",
);
export const collect = payout("collect", "the fees", "Take a rollup's fees, as its operator");

async function summariseEntryFees(chain: Chain, rollupId: string): Promise<string> {
  // Its entries were free.
  if ((await fetchRollup(chain, rollupId)).isRetired) throw refusal(errors, "nothing_to_claim");
  return `Take the entry fees that are due from the rollup ${rollupId}`;
}

export const claimEntryFees = defineAction({
  description:
    "Take the entry fees that the operator has earned or, from a frozen rollup, those that were paid in vain",
  input: () => ({ rollupId: rollupIdField }),
  sponsorable: false,
  evm: async (chain, { rollupId, from }) =>
    evmStep(chain, await summariseEntryFees(chain, rollupId), "claimEntryFees", rollupId, from),
  async solana(chain, { rollupId, from }) {
    const summary = await summariseEntryFees(chain, rollupId);
    const { member, ...accounts } = memberAccounts(chain, rollupId, from);
    const own = (await fetchMember(chain, rollupId, from)) && member;
    return solanaStep(chain, summary, ["claimEntryFees", { ...accounts, member: own }]);
  },
});

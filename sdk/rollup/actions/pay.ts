import { type AddressSchema, defineAction } from "../../module.ts";
import { checkKeepsAssociated, checkRecipient } from "../../tokens/recipients.ts";
import { resolveMint } from "../../tokens/resolve.ts";
import { destinationOf } from "../../tokens/wallet.ts";
import { memberAccounts, tokenAccounts } from "../accounts.ts";
import { rollupIdField } from "../fields.ts";
import { fetchRollup } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

function payout(name: "claim" | "collect", what: string, description: string) {
  const summarise = (rollupId: string, to: string): string => `Send ${what} from the rollup ${rollupId} to ${to}`;
  return defineAction({
    description,
    input: (address: AddressSchema) => ({
      rollupId: rollupIdField,
      to: address.optional().describe("By default, the sender"),
    }),
    sponsorable: false,
    evm: async (chain, { rollupId, from, to = from }) => evmStep(chain, summarise(rollupId, to), name, rollupId, to),
    async solana(chain, { rollupId, from, to = from }) {
      const mint = await resolveMint(chain, (await fetchRollup(chain, rollupId)).token);
      await Promise.all([checkRecipient(chain, to), checkKeepsAssociated(chain, to, mint)]);
      const { destination, before } = await destinationOf(chain, mint, to, from);
      const accounts = {
        ...memberAccounts(chain, rollupId, from),
        ...tokenAccounts(chain, rollupId, mint),
        signer: from,
        destination,
      };
      return solanaStep(chain, summarise(rollupId, to), [name, accounts], { before });
    },
  });
}

export const claim = payout(
  "claim",
  "what can be claimed",
  "Take what was withdrawn to the sender and, from a frozen rollup, its waiting deposits",
);
export const collect = payout("collect", "the fees", "Take a rollup's fees, as its operator");

import { type AddressSchema, defineAction } from "../../modules/module.ts";
import { checkKeepsAssociated, checkRecipient, describeRecipient, toProgramField } from "../../tokens/recipients.ts";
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
      toProgram: toProgramField,
    }),
    sponsorable: false,
    async evm(chain, { rollupId, from, to = from }) {
      const recipient =
        to === from ? to : await describeRecipient(chain, to, (await fetchRollup(chain, rollupId)).token);
      return evmStep(chain, summarise(rollupId, recipient), name, rollupId, to);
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

import { concat } from "ethers";
import { stepsOf } from "../../chains/steps.ts";
import { defineAction } from "../../modules/module.ts";
import { signaturesField, thresholdField, trackIdField, validatorsField } from "../fields.ts";
import type { ValidatorSet } from "../messages.ts";
import { trackAccounts } from "../state.ts";

const { evmStep, solanaStep } = stepsOf("state-root");

const summarise = ({ trackId, validators, threshold }: ValidatorSet & { trackId: string }): string =>
  `Hand the track ${trackId} to ${threshold} of ${validators.length} validators`;

export const rotate = defineAction({
  description: "Change a track's validators, with the present quorum's signatures",
  input: () => ({
    trackId: trackIdField,
    validators: validatorsField,
    threshold: thresholdField,
    signatures: signaturesField,
  }),
  sponsorable: false,
  evm: async (chain, it) =>
    evmStep(chain, summarise(it), "rotate", it.trackId, it.validators, it.threshold, concat(it.signatures)),
  solana: async (chain, it) =>
    solanaStep(chain, summarise(it), [
      "rotate",
      trackAccounts(chain, it.trackId),
      { ...it, signatures: concat(it.signatures) },
    ]),
});

import { concat } from "ethers";
import { stepsOf } from "../../chains/steps.ts";
import { defineAction } from "../../modules/module.ts";
import { deadlineField, signaturesField, thresholdField, trackIdField, validatorsField } from "../fields.ts";
import type { ValidatorSet } from "../messages.ts";
import { checkTakesVotes, trackAccounts } from "../state.ts";

const { evmStep, solanaStep } = stepsOf("state-root");

const summarise = ({ trackId, validators, threshold }: ValidatorSet & { trackId: string }): string =>
  `Hand the track ${trackId} to ${threshold} of ${validators.length} validators`;

export const rotate = defineAction({
  description: "Change a track's validators, with the present quorum's signatures",
  input: () => ({
    trackId: trackIdField,
    validators: validatorsField,
    threshold: thresholdField,
    deadline: deadlineField,
    signatures: signaturesField,
  }),
  sponsorable: false,
  async evm(chain, request) {
    const { trackId, validators, threshold, deadline, signatures } = request;
    await checkTakesVotes(chain, trackId);
    return evmStep(chain, summarise(request), "rotate", trackId, validators, threshold, deadline, concat(signatures));
  },
  async solana(chain, request) {
    await checkTakesVotes(chain, request.trackId);
    const args = { ...request, signatures: concat(request.signatures) };
    return solanaStep(chain, summarise(request), ["rotate", trackAccounts(chain, request.trackId), args]);
  },
});

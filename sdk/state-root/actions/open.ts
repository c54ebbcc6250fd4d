import { z } from "zod";
import { stepsOf } from "../../chains/steps.ts";
import { ZERO_HASH } from "../../crypto/bytes.ts";
import { checkUpToDate } from "../../deployment/revisions.ts";
import { defineAction } from "../../modules/module.ts";
import { bytes32, nonceField, unsignedField } from "../../parsing/schema.ts";
import { keyAddress } from "../../verifier/addresses.ts";
import { thresholdField, validatorsField } from "../fields.ts";
import { trackIdOf, type ValidatorSet } from "../messages.ts";
import { trackAccounts } from "../state.ts";

const { evmStep, solanaStep } = stepsOf("state-root");

function summarise({ keyId, validators, threshold }: ValidatorSet & { keyId: string }): string {
  const rule = threshold === 0 ? `proofs under the key ${keyId}` : `${threshold} of ${validators.length} validators`;
  return `Open a track that advances by ${rule}`;
}

export const open = defineAction({
  description: "Open a track, which advances by proof or, if it has validators, by their signatures",
  input: () => ({
    root: unsignedField("The first root", 256),
    keyId: bytes32("A registered key for four public inputs. With validators, it may be left out").default(ZERO_HASH),
    validators: validatorsField.default([]),
    threshold: thresholdField.default(0),
    nonce: nonceField,
  }),
  result: {
    shape: { trackId: z.string() },
    of: (request, chain) => ({ trackId: trackIdOf(chain.deployment, request) }),
  },
  sponsorable: false,

  async evm(chain, request) {
    const { keyId, root, validators, threshold, nonce } = request;
    checkUpToDate(chain, "state-root");
    return evmStep(chain, summarise(request), "open", keyId, root, validators, threshold, nonce);
  },

  async solana(chain, request) {
    checkUpToDate(chain, "state-root");
    const trackId = trackIdOf(chain.deployment, request);
    const accounts = {
      ...trackAccounts(chain, trackId),
      opener: request.from,
      storedKey: keyAddress(chain, request.keyId),
    };
    return solanaStep(chain, summarise(request), ["open", accounts, { ...request, trackId }]);
  },
});

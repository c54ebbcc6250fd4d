import { concat } from "ethers";
import type { Chain } from "../../chains/chain.ts";
import type { SolanaChain, SolanaStep } from "../../chains/solana/chain.ts";
import { stepsOf } from "../../chains/steps.ts";
import { type Hex, ZERO_HASH } from "../../crypto/bytes.ts";
import { ignoring } from "../../errors.ts";
import { proofField } from "../../groth16/fields.ts";
import { proofWords } from "../../groth16/proof.ts";
import { defineAction } from "../../modules/module.ts";
import { keyAddress } from "../../verifier/addresses.ts";
import { deadlineField, signaturesField, stepFields, trackIdField } from "../fields.ts";
import { checkTakesVotes, fetchCommit, fetchTrack, holdingTrack, trackAccounts } from "../state.ts";

const { evmStep, solanaStep } = stepsOf("state-root");
const COMMIT_SIZE = 121;

interface Advance {
  trackId: Hex;
  sequence: number;
  newRoot: bigint;
}

const summarise = ({ trackId, sequence, newRoot }: Advance): string =>
  `Make ${newRoot} root number ${sequence} of the track ${trackId}`;

export const effect = ({ trackId, sequence }: Omit<Advance, "newRoot">): string => `state-root ${trackId} ${sequence}`;

async function isDone(chain: Chain, { trackId, sequence, newRoot }: Advance): Promise<boolean> {
  return (await fetchCommit(chain, trackId, sequence).catch(ignoring("unknown_commit")))?.root === `${newRoot}`;
}

async function advance(
  chain: SolanaChain,
  name: string,
  request: Advance & { from: string },
  evidence: object,
): Promise<SolanaStep[]> {
  const { trackId, sequence, from } = request;
  const storedKey = keyAddress(chain, ((await fetchTrack(chain, trackId)).keyId ?? ZERO_HASH) as Hex);
  const accounts = { ...trackAccounts(chain, trackId, sequence), payer: from, storedKey };
  return solanaStep(chain, summarise(request), [name, accounts, { ...request, ...evidence }], {
    creates: [COMMIT_SIZE],
  });
}

export const commit = defineAction({
  description: "Advance a track by proof",
  input: () => ({ trackId: trackIdField, ...stepFields, proof: proofField }),
  sponsorable: { by: "proof", effect, isDone },
  async evm(chain, request) {
    const { trackId, sequence, newRoot, data, proof } = request;
    const home = await holdingTrack(chain, trackId);
    return evmStep(home, summarise(request), "commit", trackId, sequence, newRoot, data, proofWords(proof));
  },
  solana: (chain, it) => advance(chain, "commit", it, { proof: proofWords(it.proof) }),
});

export const commitSigned = defineAction({
  description: "Advance a track by its validators' signatures",
  input: () => ({ trackId: trackIdField, ...stepFields, deadline: deadlineField, signatures: signaturesField }),
  sponsorable: { by: "proof", effect, isDone },
  async evm(chain, request) {
    const { trackId, sequence, newRoot, data, deadline, signatures } = request;
    await checkTakesVotes(chain, trackId);
    return evmStep(
      chain,
      summarise(request),
      "commitSigned",
      trackId,
      sequence,
      newRoot,
      data,
      deadline,
      concat(signatures),
    );
  },
  async solana(chain, request) {
    await checkTakesVotes(chain, request.trackId);
    return advance(chain, "commitSigned", request, { signatures: concat(request.signatures) });
  },
});

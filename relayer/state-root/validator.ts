// What a relayer checks for itself before it signs or sends a step.
import type { z } from "zod";
import type { Chain } from "../../sdk/chains/chain.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { writeProof } from "../../sdk/groth16/proof.ts";
import { verifyProof } from "../../sdk/groth16/verify.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { errors } from "../../sdk/state-root/errors.ts";
import type { signRequestSchema } from "../../sdk/state-root/fields.ts";
import { type Step, trackDomain } from "../../sdk/state-root/messages.ts";
import type { Track } from "../../sdk/state-root/state.ts";
import { fetchKey } from "../../sdk/verifier/state.ts";

export type ProvedStep = Omit<z.output<typeof signRequestSchema>, "deadline">;

/** A step whose proof holds. */
export type CheckedStep = Step & ProvedStep;

export interface WrittenStep {
  sequence: number;
  newRoot: string;
  data: string;
  proof: object;
}

/** The key and the old root come from the chain. */
export async function checkStep(
  chain: Chain,
  track: Track,
  { sequence, newRoot, data, proof }: ProvedStep,
): Promise<CheckedStep> {
  const { trackId, keyId, root: oldRoot } = track;
  if (sequence !== track.sequence + 1) throw refusal(errors, "out_of_order", { expected: track.sequence + 1 });
  const key = keyId && (await fetchKey(chain, keyId as Hex));
  if (!key) throw refusal(errors, "no_track_key");
  if (newRoot >= FIELD_ORDER || data >= FIELD_ORDER) throw refusal(errors, "input_out_of_field");
  const verdict = verifyProof(key, proof, [trackDomain(trackId, sequence), BigInt(oldRoot), newRoot, data]);
  if (!verdict.valid) throw refusal(errors, "invalid_proof", { reason: verdict.reason });
  return { trackId, sequence, oldRoot, newRoot, data, proof };
}

/** As a request spells it. */
export function writeStep({ sequence, newRoot, data, proof }: ProvedStep): WrittenStep {
  return { sequence, newRoot: `${newRoot}`, data: `${data}`, proof: writeProof(proof) };
}

export function isValidatorOf({ validators }: Track, signer: Signer | undefined): signer is Signer {
  return signer !== undefined && validators.includes(signer.address);
}

// What a relayer checks for itself before it signs or sends a step.
import type { z } from "zod";
import type { Chain } from "../../sdk/chains/chain.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { verifyProof } from "../../sdk/groth16/verify.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { errors } from "../../sdk/state-root/errors.ts";
import type { signRequestSchema } from "../../sdk/state-root/fields.ts";
import { commitMessage, signAsValidator, trackDomain, validatorAddress } from "../../sdk/state-root/messages.ts";
import type { Track } from "../../sdk/state-root/state.ts";
import { fetchKey } from "../../sdk/verifier/state.ts";
import type { Sql } from "../database/database.ts";

export type ProvedStep = z.output<typeof signRequestSchema>;

/** The key and the old root come from the chain. Gives the message for validators to sign. */
export async function checkStep(
  chain: Chain,
  track: Track,
  { sequence, newRoot, data, proof }: ProvedStep,
): Promise<Hex> {
  const { trackId, keyId, root: oldRoot } = track;
  if (sequence !== track.sequence + 1) throw refusal(errors, "out_of_order", { expected: track.sequence + 1 });
  const key = keyId && (await fetchKey(chain, keyId as Hex));
  if (!key) throw refusal(errors, "no_track_key");
  if (newRoot >= FIELD_ORDER || data >= FIELD_ORDER) throw refusal(errors, "input_out_of_field");
  const verdict = verifyProof(key, proof, [trackDomain(trackId, sequence), BigInt(oldRoot), newRoot, data]);
  if (!verdict.valid) throw refusal(errors, "invalid_proof", { reason: verdict.reason });
  return commitMessage(chain.deployment, { trackId, sequence, oldRoot, newRoot, data });
}

export function isValidatorOf({ validators }: Track, secretKey: string | undefined): secretKey is string {
  return secretKey !== undefined && validators.includes(validatorAddress(secretKey));
}

/** Signs the track's next step. The vote is stored first, so no crash and no second relayer can lead to another. */
export async function vote(sql: Sql, secretKey: string, { trackId, sequence }: Track, message: Hex): Promise<Hex> {
  const [stored] = await sql.query<{ message: string }>(
    `insert into validator_votes as it values ($1, $2, $3, $4)
     on conflict (validator, track_id, sequence) do update set message = it.message returning message`,
    [validatorAddress(secretKey), trackId, sequence + 1, message],
  );
  if (stored?.message !== message) throw refusal(errors, "already_signed");
  return signAsValidator(secretKey, message);
}

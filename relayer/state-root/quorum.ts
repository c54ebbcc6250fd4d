import { Service } from "../../sdk/client/service.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { ProofrailError } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { errors } from "../../sdk/state-root/errors.ts";
import { signatureField } from "../../sdk/state-root/fields.ts";
import { signerOf } from "../../sdk/state-root/messages.ts";
import type { Track } from "../../sdk/state-root/state.ts";
import type { Context } from "../context.ts";
import { isValidatorOf, vote } from "./validator.ts";

export interface Ballot {
  network: string;
  track: Track;
  message: Hex;
  /** What each peer is given to check. */
  request: object;
  /** The caller's own. */
  signatures: Hex[];
}

/** Gives exactly a quorum's signatures, as soon as it has them. No peer is believed: each signature is checked. */
export async function gather({ config, database }: Context, ballot: Ballot): Promise<Hex[]> {
  const [{ network, track, message, request }, { key, peers, timeoutSeconds }] = [ballot, config.validator];
  const signed = new Map<string, Hex>();
  function count(signature: Hex): void {
    const signer = signerOf(message, signature);
    if (!signer) throw refusal(errors, "invalid_signature");
    if (!track.validators.includes(signer)) throw refusal(errors, "not_validator", { signer });
    signed.set(signer, signature);
  }
  async function ask({ url, apiKey }: (typeof peers)[number]): Promise<Hex> {
    const { signature } = await new Service("relayer", url).json<{ signature: unknown }>(
      `/v1/${network}/state-root/${track.trackId}/sign`,
      { body: request, headers: apiKey ? { authorization: `Bearer ${apiKey}` } : {}, timeoutMs: timeoutSeconds * 1000 },
    );
    return parseFields(signatureField, signature);
  }

  for (const signature of ballot.signatures) count(signature);
  const refusals: { validator: string; code: string }[] = [];
  const askings = peers.map((peer, i) => ({ validator: `peer ${i}`, sign: () => ask(peer) }));
  if (isValidatorOf(track, key))
    askings.unshift({ validator: "this relayer", sign: () => vote(database, key, track, message) });
  if (signed.size < track.threshold)
    await new Promise<unknown>((resolve, reject) => {
      const answers = askings.map(async ({ validator, sign }) => {
        try {
          count(await sign());
          if (signed.size >= track.threshold) resolve(undefined);
        } catch (error) {
          if (!(error instanceof ProofrailError)) throw error;
          // A peer's message could name its address, which is the operator's to know.
          refusals.push({ validator, code: error.code });
        }
      });
      Promise.all(answers).then(resolve, reject);
    });
  if (signed.size < track.threshold)
    throw refusal(errors, "quorum_not_met", { signed: [...signed.keys()], threshold: track.threshold, refusals });
  return [...signed.values()].slice(0, track.threshold);
}

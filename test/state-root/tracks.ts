import { secretKey } from "../../sdk/chains/connect.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { journalRoot, journalStep } from "../../sdk/state-root/journal.ts";
import { validatorAddress } from "../../sdk/state-root/messages.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";

let loading;

export function newValidators(count) {
  const keys = Array.from({ length: count }, () => secretKey("evm"));
  return { keys, validators: keys.map(validatorAddress) };
}

export const newJournal = () => ({ secret: randomSalt(), previousRoot: 0n, previousData: 0n });

/** A track under the `journal` circuit's key. `step` proves an entry on top of any earlier step, or of the start. */
export async function openJournal(client, wallet, { journal = newJournal(), ...rule } = {}) {
  loading ??= loadCircuit("circuits/journal.circom");
  const [circuit, root] = [await loading, journalRoot(journal)];
  const { keyId } = await client.send(wallet, "verifier/register", { key: writeKey(keyInZkey(circuit.zkey)) });
  const { trackId } = await client.send(wallet, "state-root/open", { keyId, root, ...rule });
  async function step(data, after = { next: journal, fields: { sequence: 0 } }) {
    const sequence = after.fields.sequence + 1;
    const { input, next } = journalStep(after.next, trackId, sequence, data);
    return { next, fields: { sequence, newRoot: input.newRoot, data, proof: (await prove(circuit, input)).proof } };
  }
  return { trackId, keyId, root, journal, step, state: () => client.read("state-root/track", { trackId }) };
}

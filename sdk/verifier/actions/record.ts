import { z } from "zod";
import type { Chain } from "../../chains/chain.ts";
import { fromWords, type Hex, toWords } from "../../crypto/bytes.ts";
import { ProofrailError } from "../../errors.ts";
import { proofDefect } from "../../groth16/defects.ts";
import { diagnoseProof } from "../../groth16/diagnose.ts";
import type { VerificationKey } from "../../groth16/key.ts";
import { isOnCurve, type Proof } from "../../groth16/points.ts";
import { proofWords } from "../../groth16/proof.ts";
import { checkInputCount } from "../../groth16/verify.ts";
import { defineAction, refusal } from "../../modules/module.ts";
import { keyAddress, recordAddress, statementAddress } from "../addresses.ts";
import { type EntryFields, entryFields, readEntry } from "../entry.ts";
import { errors } from "../errors.ts";
import { keyIdField, shortId, statementIdOf } from "../fields.ts";
import { recordSizes } from "../sizes.ts";
import { fetchKey, fetchRecord, fetchStatement } from "../state.ts";
import { splitUpload } from "../upload.ts";

async function keyFor(chain: Chain, keyId: Hex, proof: Proof, publicInputs: bigint[]): Promise<VerificationKey> {
  const key = await fetchKey(chain, keyId);
  if (!key) throw refusal(errors, "unknown_key", { keyId });
  checkInputCount(key, publicInputs);
  // The simulation finds any other fault, with no pairing here.
  if (![proof.a, proof.b, proof.c].every(isOnCurve)) throw invalidProof(proofDefect(proof) as string);
  return key;
}

function invalidProof(message: string): ProofrailError {
  return new ProofrailError({ code: "invalid_proof", message }, errors.invalid_proof[0]);
}

function statementOf(fields: EntryFields & { keyId: Hex }): Hex {
  return statementIdOf(fields.keyId, readEntry(fields).publicInputs);
}

async function isRecorded(chain: Chain, fields: EntryFields & { keyId: Hex }): Promise<boolean> {
  return (await fetchStatement(chain, statementOf(fields))) !== undefined;
}

function summarise(keyId: Hex, publicInputs: bigint[]): string {
  return `Verify and record the statement ${shortId(statementIdOf(keyId, publicInputs))}, under the key ${shortId(keyId)}`;
}

export const record = defineAction({
  description: "Verify a proof on chain, and record that `from` proved its statement",
  input: () => ({ keyId: keyIdField, ...entryFields }),
  result: { shape: { statementId: z.string() }, of: (fields) => ({ statementId: statementOf(fields) }) },
  sponsorable: {
    by: "proof",
    effect: statementOf,
    isDone: isRecorded,
    batchKey: ({ keyId }) => keyId,
    async checkNew(chain, fields) {
      if (await isRecorded(chain, fields)) throw refusal(errors, "already_recorded");
    },
  },

  async evm(chain, { keyId, ...fields }) {
    const { proof, publicInputs, documentHash, cid } = readEntry(fields);
    await keyFor(chain, keyId, proof, publicInputs);
    const call = chain.contract("verifier").call("record", keyId, proofWords(proof), publicInputs, documentHash, cid);
    return [{ summary: summarise(keyId, publicInputs), ...call }];
  },

  async solana(chain, { from, payer, keyId, ...fields }) {
    const { proof, publicInputs, documentHash, cid } = readEntry(fields);
    const key = await keyFor(chain, keyId, proof, publicInputs);
    const statementId = statementIdOf(keyId, publicInputs);
    const args = { statementId, keyId, proof: proofWords(proof), documentHash, cid };
    const accounts = {
      payer: from,
      recorder: from,
      storedKey: keyAddress(chain, keyId),
      statement: statementAddress(chain, statementId),
      record: recordAddress(chain, statementId, from),
    };
    const { parts, last } = splitUpload(chain, from, {
      what: "public inputs",
      payload: toWords(publicInputs),
      isForFeeKey: payer !== undefined,
      finish: (tail, buffer) =>
        chain
          .program("verifier")
          .instruction("record", { ...accounts, buffer }, { ...args, publicInputs: fromWords(tail) }),
    });
    const creates = recordSizes(cid);
    const step = { summary: summarise(keyId, publicInputs), instructions: [last], creates };
    if (parts.length === 0) return [step];

    // The last step cannot be simulated before the upload, so what it would refuse is refused here.
    if (await fetchRecord(chain, statementId, from)) throw refusal(errors, "already_recorded");
    const verdict = diagnoseProof(key, { proof, publicInputs });
    if (!verdict.valid) throw invalidProof(verdict.reason);
    const unsimulated = { computeUnits: 170_000 + 5_000 * publicInputs.length };
    return [...parts, { ...step, unsimulated }];
  },
});

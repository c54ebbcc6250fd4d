import { z } from "zod";
import { fromWords, type Hex, toWords, ZERO_HASH } from "../../bytes.ts";
import type { Chain } from "../../chains/chain.ts";
import { proofField, publicInputsField } from "../../groth16/fields.ts";
import type { VerificationKey } from "../../groth16/key.ts";
import { proofWords } from "../../groth16/proof.ts";
import { checkInputCount, verifyProof } from "../../groth16/verify.ts";
import { defineAction, refusal } from "../../module.ts";
import { bytes32 } from "../../schema.ts";
import { keyAddress, recordAddress, statementAddress } from "../addresses.ts";
import { errors } from "../errors.ts";
import { cidField, keyIdField, shortId, statementIdOf } from "../fields.ts";
import { fetchKey, fetchRecord, fetchStatement } from "../state.ts";
import { splitUpload } from "../upload.ts";

const STATEMENT_SIZE = 81;
const RECORD_SIZE_WITHOUT_CID = 117;

async function keyFor(chain: Chain, keyId: Hex, publicInputs: bigint[]): Promise<VerificationKey> {
  const key = await fetchKey(chain, keyId);
  if (!key) throw refusal(errors, "unknown_key", { keyId });
  checkInputCount(key, publicInputs);
  return key;
}

function summarise(keyId: Hex, publicInputs: bigint[]): string {
  return `Verify and record the statement ${shortId(statementIdOf(keyId, publicInputs))}, under the key ${shortId(keyId)}`;
}

export const record = defineAction({
  description: "Verify a proof on chain, and record that `from` proved its statement",
  input: () => ({
    keyId: keyIdField,
    proof: proofField,
    publicInputs: publicInputsField,
    documentHash: bytes32("A document's hash, stored with the record").optional(),
    cid: cidField.optional(),
  }),
  result: {
    shape: { statementId: z.string() },
    of: ({ keyId, publicInputs }) => ({ statementId: statementIdOf(keyId, publicInputs) }),
  },
  sponsorable: {
    by: "proof",
    effect: ({ keyId, publicInputs }) => statementIdOf(keyId, publicInputs),
    async checkNew(chain, { keyId, publicInputs }) {
      if (await fetchStatement(chain, statementIdOf(keyId, publicInputs))) throw refusal(errors, "already_recorded");
    },
  },

  async evm(chain, { keyId, proof, publicInputs, documentHash = ZERO_HASH, cid = "" }) {
    await keyFor(chain, keyId, publicInputs);
    const call = chain.contract("verifier").call("record", keyId, proofWords(proof), publicInputs, documentHash, cid);
    return [{ summary: summarise(keyId, publicInputs), ...call }];
  },

  async solana(chain, { from, keyId, proof, publicInputs, documentHash = ZERO_HASH, cid = "" }) {
    const key = await keyFor(chain, keyId, publicInputs);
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
      finish: (tail, buffer) =>
        chain
          .program("verifier")
          .instruction("record", { ...accounts, buffer }, { ...args, publicInputs: fromWords(tail) }),
    });
    const creates = [STATEMENT_SIZE, RECORD_SIZE_WITHOUT_CID + cid.length];
    const step = { summary: summarise(keyId, publicInputs), instructions: [last], creates };
    if (parts.length === 0) return [step];

    // The last step cannot be simulated before the upload, so what it would refuse is refused here.
    if (await fetchRecord(chain, statementId, from)) throw refusal(errors, "already_recorded");
    if (!verifyProof(key, proof, publicInputs).valid) throw refusal(errors, "invalid_proof");
    const unsimulated = { computeUnits: 170_000 + 5_000 * publicInputs.length };
    return [...parts, { ...step, unsimulated }];
  },
});

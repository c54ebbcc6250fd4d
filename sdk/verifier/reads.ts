import { z } from "zod";
import { ZERO_HASH } from "../crypto/bytes.ts";
import { inputCount, writeKey } from "../groth16/key.ts";
import { defineRead, refusal } from "../modules/module.ts";
import { bytes32 } from "../parsing/schema.ts";
import { errors } from "./errors.ts";
import { keyIdField, nameField } from "./fields.ts";
import { fetchKey, fetchName, fetchRecord, fetchStatement } from "./state.ts";

export const key = defineRead({
  description: "A registered key",
  path: "keys/{keyId}",
  input: () => ({ keyId: keyIdField }),
  output: z.object({
    keyId: z.string(),
    inputCount: z.int(),
    key: z.record(z.string(), z.unknown()).describe("As snarkjs writes it"),
  }),
  async run(chain, { keyId }) {
    const found = await fetchKey(chain, keyId);
    if (!found) throw refusal(errors, "unknown_key", { keyId });
    return { keyId, inputCount: inputCount(found), key: writeKey(found) };
  },
});

export const name = defineRead({
  description: "The key that a name points to",
  path: "names/{name}",
  input: () => ({ name: nameField }),
  output: z.object({ name: z.string(), keyId: z.string(), owner: z.string(), version: z.int() }),
  async run(chain, { name }) {
    const entry = await fetchName(chain, name);
    if (!entry) throw refusal(errors, "unknown_name", { name });
    return { name, keyId: entry.keyId, owner: entry.owner, version: entry.version };
  },
});

export const record = defineRead({
  description: "Who proved a statement, and when",
  path: "records/{statementId}",
  input: (address) => ({
    statementId: bytes32("The statement's id: the Keccak-256 of the key's id and the public inputs"),
    recorder: address
      .optional()
      .describe("Whose record. By default the first's, without its document and CID: anyone can copy a proof"),
  }),
  output: z.object({
    statementId: z.string(),
    recorder: z.string(),
    recordedAt: z.int().describe("Unix seconds, by the chain's clock"),
    documentHash: z.string().nullable(),
    cid: z.string().nullable(),
  }),
  async run(chain, { statementId, recorder: asked }) {
    const recorder = asked ?? (await fetchStatement(chain, statementId))?.firstRecorder;
    const found = recorder && (await fetchRecord(chain, statementId, recorder));
    if (!recorder || !found) throw refusal(errors, "unknown_record", { statementId });
    const record = { statementId, recorder, recordedAt: Number(found.recordedAt), documentHash: null, cid: null };
    if (!asked) return record;
    return {
      ...record,
      documentHash: found.documentHash === ZERO_HASH ? null : found.documentHash,
      cid: found.cid || null,
    };
  },
});

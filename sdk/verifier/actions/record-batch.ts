import { z } from "zod";
import type { Chain } from "../../chains/chain.ts";
import type { Hex } from "../../crypto/bytes.ts";
import { ProofrailError, within } from "../../errors.ts";
import type { VerificationKey } from "../../groth16/key.ts";
import { proofWords } from "../../groth16/proof.ts";
import { checkInputCount, verifyProof } from "../../groth16/verify.ts";
import { defineAction, refusal } from "../../modules/module.ts";
import { evmBatch, mostOnSolana, solanaBatch } from "../batch.ts";
import { type Entry, type EntryFields, entryFields, readEntry } from "../entry.ts";
import { errors, MAX_BATCH } from "../errors.ts";
import { keyIdField, statementIdOf } from "../fields.ts";
import { fetchKey, fetchRecord } from "../state.ts";

/** Bounds on what the last transaction uses. Each address's bump can miss, at 1,500 a time. */
const UNITS = { batch: 130_000, record: 65_000, keyInput: 6_500, input: 600 };

type Request = { from: string; keyId: Hex; records: EntryFields[] };

const readEntries = (records: EntryFields[]): Entry[] =>
  records.map((fields, i) => within(`records.${i}`, () => readEntry(fields)));

function refusalOf(code: keyof typeof errors, field: string, cause: string = errors[code][1]): ProofrailError {
  return new ProofrailError({ code, message: `${field}: ${cause}`, details: { field } }, errors[code][0]);
}

/** A chain refuses a batch whole. This names the record at fault, and before any upload is paid for. */
async function check(chain: Chain, { from, keyId }: Request, entries: Entry[]): Promise<VerificationKey> {
  const key = await fetchKey(chain, keyId);
  if (!key) throw refusal(errors, "unknown_key", { keyId });
  const ids = entries.map(({ publicInputs }) => statementIdOf(keyId, publicInputs));
  for (const [i, { publicInputs }] of entries.entries()) {
    within(`records.${i}`, () => checkInputCount(key, publicInputs));
    const first = ids.indexOf(ids[i] as Hex);
    if (first < i) throw refusalOf("already_recorded", `records.${i}`, `has the statement of records.${first}`);
  }
  const recorded = (await Promise.all(ids.map((id) => fetchRecord(chain, id, from)))).findIndex(Boolean);
  if (recorded >= 0) throw refusalOf("already_recorded", `records.${recorded}`);
  return key;
}

async function checkProofs(key: VerificationKey, entries: Entry[]): Promise<void> {
  for (const [i, { proof, publicInputs }] of entries.entries()) {
    // A pairing holds the thread, so others get a turn between two.
    await new Promise((resolve) => setTimeout(resolve));
    const verdict = verifyProof(key, proof, publicInputs);
    if (!verdict.valid) throw refusalOf("invalid_proof", `records.${i}`, verdict.reason);
  }
}

export const recordBatch = defineAction({
  description: "Verify several proofs of one key together, and record all of their statements or none",
  input: () => ({
    keyId: keyIdField,
    records: z
      .array(z.strictObject(entryFields))
      .min(1, "a batch needs a record")
      .max(MAX_BATCH, `a batch has at most ${MAX_BATCH} records`)
      .describe("Each with the fields of `record`, apart from `keyId`"),
  }),
  result: {
    shape: { statementIds: z.array(z.string()) },
    of: ({ keyId, records }) => ({
      statementIds: readEntries(records).map(({ publicInputs }) => statementIdOf(keyId, publicInputs)),
    }),
  },
  sponsorable: false,

  async evm(chain, request) {
    const { keyId, records } = request;
    const entries = readEntries(records);
    const key = await check(chain, request, entries);
    const lists = [entries.map(({ proof }) => proofWords(proof)), entries.map(({ publicInputs }) => publicInputs)];
    if (!(await chain.view<boolean>("verifier", "verifyBatch", keyId, ...lists))) await checkProofs(key, entries);
    return [evmBatch(chain, keyId, entries)];
  },

  async solana(chain, request) {
    const { from, keyId, records } = request;
    const entries = readEntries(records);
    const key = await check(chain, request, entries);
    const inputs = entries[0]?.publicInputs.length ?? 0;
    if (entries.length > mostOnSolana(inputs))
      throw refusalOf("invalid_batch", "records", `on Solana, a batch of this key has at most ${mostOnSolana(inputs)}`);
    await checkProofs(key, entries);
    const { parts, last } = solanaBatch(chain, from, keyId, entries);
    if (parts.length === 0) return [last];
    const computeUnits = UNITS.batch + UNITS.keyInput * inputs + (UNITS.record + UNITS.input * inputs) * entries.length;
    return [...parts, { ...last, unsimulated: { computeUnits } }];
  },
});

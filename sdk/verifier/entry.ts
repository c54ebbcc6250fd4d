import type { z } from "zod";
import { type Hex, ZERO_HASH } from "../crypto/bytes.ts";
import { statementFields } from "../groth16/fields.ts";
import type { Proof } from "../groth16/points.ts";
import { agreedStatement } from "../groth16/statement.ts";
import { bytes32 } from "../parsing/schema.ts";
import { cidField } from "./fields.ts";

/** The fields of one record, apart from its key. */
export const entryFields = {
  ...statementFields,
  documentHash: bytes32("A document's hash, stored with the record").optional(),
  cid: cidField.optional(),
};

export type EntryFields = z.output<z.ZodObject<typeof entryFields>>;

export interface Entry {
  proof: Proof;
  publicInputs: bigint[];
  documentHash: Hex;
  cid: string;
}

/** Throws, naming the field, where the proof and its inputs cannot be read together. */
export function readEntry({ documentHash = ZERO_HASH, cid = "", ...statement }: EntryFields): Entry {
  return { ...agreedStatement(statement), documentHash, cid };
}

// A rollup's accounts after one batch. It spares the events up to that batch, and counts only if it leads to the root.
import { z } from "zod";
import { checkFormatVersion } from "../parsing/format-version.ts";
import { decimal, parseFields } from "../parsing/schema.ts";
import { accountKeyField, accountNonceField, balanceField, batchField, epochField, rollupIdField } from "./fields.ts";

export const SNAPSHOT_VERSION = 1;
/** A saved account takes about 300 bytes, and the packaged circuit has room for 2^20. */
export const MAX_SNAPSHOT_BYTES = 400 * 2 ** 20;

/** As an answer spells one. */
export const savedAccountSchema = z.object({
  owner: z.string(),
  key: decimal.describe("Zero until a batch has its opening"),
  epoch: z.int(),
  nonce: z.int(),
  balance: decimal,
  newestKey: decimal.describe("The same as `key`, unless another waits in the queue"),
});

const snapshotSchema = z.object({
  formatVersion: z.literal(SNAPSHOT_VERSION),
  rollupId: rollupIdField,
  sequence: batchField,
  /** No later than the next batch's, or the next entry's. Events are read from here. */
  block: z.int().min(0),
  /** By number. The root does not cover `owner`, nor `newestKey` until a batch has it. */
  accounts: z.array(
    z.object({
      owner: z.string(),
      key: accountKeyField,
      epoch: epochField,
      nonce: accountNonceField,
      balance: balanceField,
      newestKey: accountKeyField,
    }),
  ),
});
export type Snapshot = z.output<typeof snapshotSchema>;

export function readSnapshot(json: unknown): Snapshot {
  checkFormatVersion(json, "the snapshot", SNAPSHOT_VERSION);
  return parseFields(snapshotSchema, json);
}

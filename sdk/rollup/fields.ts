import { z } from "zod";
import { bytes32, fieldElement, integerField, unsignedField } from "../parsing/schema.ts";
import { KEY_BITS } from "./ledger.ts";
import { KINDS } from "./operation.ts";

const MAX_UINT32 = 2 ** 32 - 1;

export const rollupIdField = bytes32("The rollup's id");
export const accountField = integerField("The account's number in the rollup", 0, MAX_UINT32);
export const accountNonceField = integerField("How many operations the account has signed before", 0, MAX_UINT32);
export const batchField = integerField("1 for the first batch, and one more for each", 0, MAX_UINT32);
export const epochField = integerField("How many exits and new keys the account has had", 0, 2 ** 40 - 1);
export const lastSequenceField = integerField("The number of the last batch that may hold it", 0, MAX_UINT32);
export const accountKeyField = unsignedField("The account's key, from `RollupAccount`", KEY_BITS);
export const balanceField = unsignedField("In the token's base units", 112);
export const feeField = unsignedField("For the operator, in the token's base units", 64);

export const operationSchema = z.strictObject({
  kind: z.enum(KINDS),
  account: accountField,
  to: accountField.default(0),
  amount: balanceField.prefault(0),
  fee: feeField.prefault(0),
});

const coordinate = fieldElement("In decimal");

export const signedOperationSchema = z.strictObject({
  kind: z.enum(["transfer", "withdraw"]),
  account: accountField,
  to: accountField,
  amount: balanceField,
  fee: feeField,
  nonce: accountNonceField,
  epoch: epochField,
  lastSequence: lastSequenceField,
  publicKey: z.tuple([coordinate, coordinate]).describe("On Baby Jubjub"),
  signature: z.tuple([coordinate, coordinate, coordinate]).describe("R's two coordinates, and S"),
});

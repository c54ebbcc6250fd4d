import { poseidon9 } from "poseidon-lite/poseidon9";
import { z } from "zod";
import { type PublicKey, publicKeyOf, type Signature, sign } from "../crypto/eddsa.ts";
import { domainTag, FIELD_ORDER } from "../crypto/field.ts";
import { checkFormatVersion } from "../parsing/format-version.ts";
import { decimalBelow, parseFields } from "../parsing/schema.ts";
import { currencyField, methodField, reservationIdField } from "./fields.ts";
import { MAX_FIAT } from "./money.ts";
import { methodId } from "./rail.ts";

export const RECEIPT_VERSION = 1;
const DOMAIN = domainTag("proofrail/receipt/v1");

const element = decimalBelow(FIELD_ORDER);

const receiptSchema = z.object({
  formatVersion: z.literal(RECEIPT_VERSION),
  /** The bank's id for it, under the attestor's keyed hash. */
  payment: element,
  /** The hash of the account that was paid. */
  account: element,
  method: methodField,
  currency: currencyField,
  /** In the currency's minor unit. */
  fiatAmount: decimalBelow(MAX_FIAT + 1n),
  paidAt: z
    .int()
    .min(0)
    .lt(2 ** 40),
  /** The code of the memo's reference. */
  reservationId: reservationIdField,
  completed: z.boolean(),
  attestorKey: z.tuple([element, element]),
  signature: z.tuple([element, element, element]),
});

/** An attestor's word on one payment. It is the buyer's secret: a hash of a bank account can be guessed. */
export type Receipt = z.output<typeof receiptSchema>;
export type PaymentFacts = Omit<Receipt, "formatVersion" | "attestorKey" | "signature">;

export function readReceipt(json: unknown): Receipt {
  checkFormatVersion(json, "the receipt", RECEIPT_VERSION);
  return parseFields(receiptSchema, json, "invalid_receipt");
}

/** What the attestor signs. */
export function receiptHash(facts: PaymentFacts): bigint {
  const { payment, account, method, currency, fiatAmount, paidAt, reservationId, completed } = facts;
  const rest = [fiatAmount, paidAt, reservationId, completed].map(BigInt);
  return poseidon9([DOMAIN, BigInt(payment), BigInt(account), methodId(method), domainTag(currency), ...rest]);
}

/** @param given Its `reservationId` is the reference, or that reference's code. */
export function signReceipt(
  secret: Uint8Array,
  given: Omit<PaymentFacts, "reservationId"> & { reservationId: string },
): Receipt {
  const facts = { ...given, reservationId: parseFields(reservationIdField, given.reservationId) };
  const [attestorKey, signature] = [publicKeyOf(secret).map(String), sign(secret, receiptHash(facts)).map(String)];
  return readReceipt({ formatVersion: RECEIPT_VERSION, ...facts, attestorKey, signature });
}

export function signerOf({ attestorKey, signature }: Receipt): { key: PublicKey; signature: Signature } {
  const [[x, y], [rx, ry, s]] = [attestorKey, signature];
  return { key: [BigInt(x), BigInt(y)], signature: [BigInt(rx), BigInt(ry), BigInt(s)] };
}

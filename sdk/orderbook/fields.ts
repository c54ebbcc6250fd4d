import type { z } from "zod";
import type { Hex } from "../crypto/bytes.ts";
import { failure, quote } from "../errors.ts";
import { type AddressSchema, refusal } from "../modules/module.ts";
import { bytes32, parsedBy } from "../parsing/schema.ts";
import { errors } from "./errors.ts";
import { readCurrency } from "./money.ts";
import { referencesIn } from "./reference.ts";

const METHOD = /^[a-z\d-]{1,32}$/;

export const orderIdField: z.ZodType<Hex, string> = bytes32("The order's id");

/** Gives an id as it is, and a reference as its code. */
export const reservationIdField: z.ZodType<Hex, string> = parsedBy(
  (value) => {
    const text = typeof value === "string" && value.length <= 64 ? value : "";
    const [id, another] = /^0x[\da-f]{30}$/i.test(text) ? [text.toLowerCase() as Hex] : referencesIn(text);
    if (id && !another) return id;
    throw failure("invalid_request", `expected 0x and 30 hex digits, or a reference; got ${quote(value)}`);
  },
  { type: "string", description: "The reservation's id, or its reference" },
);

export const toField = (address: AddressSchema): z.ZodOptional<AddressSchema> =>
  address
    .describe("If the token blocks `from`: on EVM another address, on Solana another token account that `from` owns")
    .optional();

export const currencyField: z.ZodType<string, string> = parsedBy(readCurrency, {
  type: "string",
  description: "An ISO 4217 code",
});

export const methodField: z.ZodType<string, string> = parsedBy(
  (value) => {
    if (typeof value === "string" && METHOD.test(value)) return value;
    throw refusal(errors, "invalid_method");
  },
  { type: "string", pattern: METHOD.source, description: "The payment method, as its attestor names it" },
);

export const priceField: z.ZodType<string, string | number> = parsedBy(
  (value) => {
    if (typeof value === "string" || Number.isSafeInteger(value)) return `${value}`.trim();
    throw failure("invalid_number", `expected text such as "1.02", which no parser rounds; got ${quote(value)}`);
  },
  { type: ["string", "integer"], description: 'Of one whole token, in the currency, as exact decimal text: "1.02"' },
);

export function readAttestorId(value: unknown): Hex {
  if (typeof value === "string" && /^0x[\da-f]{40}$/i.test(value)) return value.toLowerCase() as Hex;
  throw failure("invalid_request", `expected an attestor's id, 0x and 40 hex digits; got ${quote(value)}`);
}

export const attestorField: z.ZodType<Hex, string> = parsedBy(readAttestorId, {
  type: "string",
  description: "The attestor's id, from its GET /v1/attestor",
});

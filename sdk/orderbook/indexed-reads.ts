// No contract can sort or search, so a relayer answers these from its index.
import { z } from "zod";
import { listOf } from "../client/api.ts";
import { cursorField, limitField } from "../client/paging.ts";
import { requestIdField } from "../credential/fields.ts";
import { defineRead } from "../modules/module.ts";
import { decimal, durationField, listField, parseFields } from "../parsing/schema.ts";
import { amountField } from "../tokens/amount.ts";
import { currencyField, methodField, orderIdField, readAttestorId } from "./fields.ts";
import { ORDER_STATUSES, orderSchema, RESERVATION_STATUSES, reservationSchema } from "./shapes.ts";

const token = z.string().max(64).describe("A token's address, or the symbol of one that the network lists");
const methods = listField("Only these payment methods", (it) => parseFields(methodField, it));
const oneOf = <Name extends string>(names: readonly Name[]) =>
  listField(`Only those of these statuses (${names.join(", ")})`, (it) => parseFields(z.enum(names), it));

const listedOrder = orderSchema.extend({
  hasPayee: z.boolean().describe("Whether this relayer can show a buyer where to pay"),
  isOutdated: z.literal(true).optional().describe("It is in a contract of an earlier version, and cannot be reserved"),
});

export const orders = defineRead({
  description: "Orders, best price first, and then oldest first. Prices compare within one token and currency",
  path: "orders",
  input: (address) => ({
    token: token.optional(),
    currency: currencyField.optional(),
    method: methods.optional(),
    status: oneOf(ORDER_STATUSES).optional(),
    seller: address.optional(),
    attestor: listField("Only these attestors' ids", readAttestorId).optional(),
    cursor: cursorField(/^\d{1,39}-\d{1,15}$/),
    limit: limitField,
  }),
  output: listOf(listedOrder),
});

export const reservations = defineRead({
  description: "Reservations, newest first",
  path: "reservations",
  input: (address) => ({
    buyer: address.optional(),
    seller: address.optional(),
    orderId: orderIdField.optional(),
    status: oneOf(RESERVATION_STATUSES).optional(),
    cursor: cursorField(/^\d{1,15}$/),
    limit: limitField,
  }),
  output: listOf(reservationSchema),
});

const total = {
  amount: decimal,
  fiatAmount: decimal.describe("In the currency's minor unit"),
  toPay: z.string(),
  bond: decimal,
};

export const quote = defineRead({
  description: "Splits an amount over the best orders that can be paid now. Each leg is a reservation and a payment",
  path: "quote",
  input: () => ({
    token,
    currency: currencyField,
    amount: amountField("How much to buy"),
    attestor: listField("The attestors that you trust to sign for your payment", readAttestorId),
    method: methods.optional(),
    passed: listField("Credential requests that you have passed; orders that name another are left out", (it) =>
      parseFields(requestIdField, it),
    ).optional(),
    minWindow: durationField("The least time to pay that you need, in seconds").optional(),
    maxBond: amountField("The most to put up for one leg").optional(),
  }),
  output: z.object({ ...total, legs: z.array(z.object({ ...total, order: orderSchema })) }),
});

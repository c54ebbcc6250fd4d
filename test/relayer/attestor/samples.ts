import { HIDDEN } from "../../../relayer/attestor/partial-json.ts";
import { readProvider } from "../../../relayer/attestor/provider.ts";
import { referenceOf } from "../../../sdk/orderbook/reference.ts";

export const RESERVATION_ID = `0x${"5c0f1e".repeat(5)}`;
export const REFERENCE = referenceOf(RESERVATION_ID);

export const PROVIDER = {
  formatVersion: 1,
  method: "bank",
  name: "A bank",
  host: "api.bank.example",
  evidence: ["look-up"],
  request: { path: "/v1/payments/{id}" },
  fields: {
    id: "/id",
    status: "/status",
    account: "/to/iban",
    amount: "/amount",
    currency: "/currency",
    time: "/at",
    memo: "/memo",
  },
  accountPattern: "[a-z]{2}\\d+",
  settled: ["done"],
  amountUnit: "major",
};

export const providerWith = (changes = {}) => readProvider({ ...PROVIDER, ...changes });

export const PAYMENT = {
  id: "p-1",
  status: "done",
  to: { iban: "XX12 3456" },
  amount: "23.00",
  currency: "EUR",
  at: "2027-01-15T08:00:00Z",
  memo: REFERENCE,
};

/** As a transcript has it: one character for each byte. */
export const bytesOf = (text) => Buffer.from(text).toString("latin1");

/** Hides what is between « and ». */
export const hiding = (text) => text.replace(/«(.*?)»/gs, (_, hidden) => HIDDEN.repeat(hidden.length));

import { z } from "zod";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { isCurrency, MAX_FIAT, minorDigits, scaleDecimal } from "../../sdk/orderbook/money.ts";
import { referencesIn } from "../../sdk/orderbook/reference.ts";
import type { FieldReader } from "./partial-json.ts";
import type { Provider } from "./provider.ts";

/** A payment that its provider says has settled. */
export interface Payment {
  id: string;
  account: string;
  currency: string;
  fiatAmount: bigint;
  paidAt: number;
  reservationId: Hex;
}

const ISO_TIME = z.iso.datetime({ offset: true });

function unreadable(field: string, value: string, expected: string): Error {
  return failure("invalid_evidence", `the payment's ${field} is ${quote(value)}; expected ${expected}`);
}

export function readPayment(provider: Provider, read: FieldReader): Payment {
  const { fields, settled } = provider;
  const status = read(fields.status);
  if (!settled.includes(status))
    throw failure("payment_not_settled", `the payment's status is ${quote(status)}, not ${settled.join(" or ")}`, {
      status,
    });

  const [id, account] = [read(fields.id), read(fields.account)];
  if (id === "") throw unreadable("id", id, "one");
  if (account.trim() === "") throw unreadable("recipient", account, "an account");
  const currency = provider.currency ?? read(fields.currency as string).toUpperCase();
  if (!isCurrency(currency)) throw unreadable("currency", currency, "an ISO 4217 code");
  return {
    id,
    account,
    currency,
    fiatAmount: readAmount(provider, read(fields.amount), currency),
    paidAt: readTime(provider, read(fields.time)),
    reservationId: readReference(read(fields.memo)),
  };
}

/** "1,234" is refused: it is a thousand in one country, and one in the next. */
function readAmount({ amountSign, amountUnit }: Provider, text: string, currency: string): bigint {
  const digits = amountUnit === "major" ? minorDigits(currency) : 0;
  const isOutgoing = text.startsWith("-") === (amountSign === "negative");
  const amount = isOutgoing && scaleDecimal(text.replace(/^[-+]/, ""), digits);
  if (amount && amount <= MAX_FIAT) return amount;
  throw unreadable(
    "amount",
    text,
    `a ${amountSign} decimal number with at most ${digits} decimals, under 2^48 minor units`,
  );
}

function readTime({ timeFormat }: Provider, text: string): number {
  // A time with no zone would be read in this machine's.
  const iso = ISO_TIME.safeParse(text).success ? Date.parse(text) / 1000 : -1;
  const count = Number(/^(\d{1,15})(\.\d+)?$/.exec(text)?.[1] ?? -1);
  const seconds = Math.floor({ iso, seconds: count, milliseconds: count / 1000 }[timeFormat]);
  if (seconds >= 0 && seconds < 2 ** 40) return seconds;
  throw unreadable("time", text, timeFormat === "iso" ? "ISO 8601 with a time zone" : `Unix ${timeFormat}`);
}

/** With two, one payment could get a receipt for each chain, and neither chain sees the other's nullifiers. */
function readReference(memo: string): Hex {
  const [reservationId, another] = referencesIn(memo);
  if (another) throw failure("reference_ambiguous", "the payment's memo carries more than one reference");
  if (!reservationId) throw failure("reference_missing", `the payment's memo, ${quote(memo)}, carries no reference`);
  return reservationId;
}

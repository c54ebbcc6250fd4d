// Fiat is counted in a currency's minor unit, and a price in billionths of it. Nothing here is ever a float.
import currencies from "currency-codes";
import { formatUnits } from "ethers";
import { ProofrailError, quote } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import { errors } from "./errors.ts";

const RATE_DECIMALS = 9;
/** The circuit's width for an amount of fiat. */
export const MAX_FIAT: bigint = 2n ** 48n - 1n;

const DIGITS = new Map(currencies.data.map(({ code, digits }) => [code, digits]));

export function isCurrency(code: string): boolean {
  return DIGITS.has(code);
}

export function readCurrency(value: unknown): string {
  const code = typeof value === "string" ? value.trim().toUpperCase() : "";
  if (isCurrency(code)) return code;
  throw refusal(errors, "invalid_currency");
}

/** By ISO 4217. The contracts take any three letters, and what is not listed counts in whole units. */
export function minorDigits(currency: string): number {
  return DIGITS.get(currency) ?? 0;
}

/** Plain decimal text times 10^digits, or undefined if it is not that or the result is not whole. */
export function scaleDecimal(text: string, digits: number): bigint | undefined {
  const [, whole, fraction = ""] = /^(\d{1,30})(?:\.(\d{1,30}))?$/.exec(text) ?? [];
  if (whole === undefined || /[1-9]/.test(fraction.slice(digits))) return undefined;
  return BigInt(whole + fraction.slice(0, digits).padEnd(digits, "0"));
}

/** @param price Of one whole token, such as "1.02". */
export function rateOf(price: string, currency: string): bigint {
  const digits = minorDigits(currency) + RATE_DECIMALS;
  const rate = scaleDecimal(price, digits);
  if (rate && rate >> 128n === 0n) return rate;
  const message = `price: expected a number above zero with at most ${digits} decimals, such as "1.02"; got ${quote(price)}`;
  throw new ProofrailError({ code: "invalid_price", message, details: { field: "price" } }, errors.invalid_price[0]);
}

export function priceOf(rate: bigint, currency: string): string {
  return formatUnits(rate, minorDigits(currency) + RATE_DECIMALS).replace(/\.0$/, "");
}

/** As the contracts compute it. */
export function fiatRoundedUp(amount: bigint, rate: bigint, decimals: number): bigint {
  const scale = 10n ** BigInt(decimals + RATE_DECIMALS);
  return (amount * rate + scale - 1n) / scale;
}

/** As it is typed into a bank's form: "102.50". */
export function formatFiat(minorUnits: bigint, currency: string): string {
  const digits = minorDigits(currency);
  const text = `${minorUnits}`.padStart(digits + 1, "0");
  return digits === 0 ? text : `${text.slice(0, -digits)}.${text.slice(-digits)}`;
}

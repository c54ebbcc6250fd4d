// People type and read whole tokens; the SDK counts base units. Nothing here is ever a float.

import { formatUnits, parseUnits } from "ethers";
import type { NetworkInfo } from "../../sdk/index.ts";
import { FAMILIES } from "../../sdk/index.ts";
import { InputError } from "./advice.ts";

export interface Unit {
  symbol: string;
  decimals: number;
}

/** Only the deployment's own list names a token, since a token can claim any symbol. */
export function unitOf({ tokens, family }: NetworkInfo, token: string, decimals?: number): Unit {
  if (token === "native") return FAMILIES[family].coin;
  const listed = tokens.find(({ address }) => address === token);
  if (listed) return listed;
  const name = `unlisted ${shorten(token)}`;
  return decimals === undefined ? { symbol: `base units of ${name}`, decimals: 0 } : { symbol: name, decimals };
}

/** A comma is refused, as it marks thousands to some and the fraction to others. */
export function parseAmount(label: string, typed: string, { symbol, decimals }: Unit): bigint {
  const [, whole, fraction = ""] = /^(?=\.?\d)(\d{0,40})(?:\.(\d*))?$/.exec(typed.trim()) ?? [];
  if (whole === undefined) throw new InputError(`${label}: type a number such as 1250.50, with no commas.`);
  if (/[1-9]/.test(fraction.slice(decimals)))
    throw new InputError(`${label}: ${symbol} has only ${decimals} decimals.`);
  const amount = parseUnits(`0${whole}.${fraction.slice(0, decimals)}0`, decimals);
  if (amount === 0n) throw new InputError(`${label}: it must be above zero.`);
  return amount;
}

/** Every digit, as `parseAmount` takes it. */
export function plainAmount(amount: bigint | string, { decimals }: Unit): string {
  return formatUnits(amount, decimals).replace(/\.0$/, "");
}

/** @param places A longer fraction is cut, never rounded up, and ends in an ellipsis. */
export function formatAmount(amount: bigint | string, unit: Unit, places = unit.decimals): string {
  const [whole = "", fraction = ""] = plainAmount(amount, unit).split(".");
  const shown = fraction.length > places ? `${fraction.slice(0, places)}…` : fraction;
  return `${whole.replace(/\B(?=(\d{3})+$)/g, ",")}${shown && `.${shown}`} ${unit.symbol}`;
}

export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}

export function shorten(id: string): string {
  return id.length > 14 ? `${id.slice(0, 6)}…${id.slice(-4)}` : id;
}

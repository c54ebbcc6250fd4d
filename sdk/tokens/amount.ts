import type { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import { readInteger } from "../crypto/field.ts";
import { failure, quote } from "../errors.ts";
import { parsedBy } from "../parsing/schema.ts";

/** A whole number of a token's base units, above zero. */
export function readAmount(value: unknown): bigint {
  const text = typeof value === "object" ? "" : `${value}`.trim();
  if (/^-[\d.]*[1-9]/.test(text)) throw failure("negative_amount", `${quote(value)} is negative`);
  if (typeof value === "number" ? value % 1 !== 0 : /^\d*\.\d+$/.test(text)) {
    throw failure("fractional_amount", `${quote(value)} has a fraction; an amount is in the token's base units`);
  }
  if (/^\d{40,}$/.test(text.replace(/^0+/, ""))) throw tooLarge(128);
  const amount = readInteger(value);
  if (amount === 0n) throw failure("zero_amount", "must be above zero");
  if (amount >> 128n) throw tooLarge(128);
  return amount;
}

export function amountField(description: string): z.ZodType<bigint, string | number | bigint> {
  return parsedBy(readAmount, {
    type: ["string", "integer"],
    description: `${description}, in the token's base units`,
  });
}

/** The contracts count in 128 bits, and Solana's tokens in 64. */
export function checkAmountFits(chain: Chain, amount: bigint): void {
  const bits = chain.match({ evm: () => 128, solana: () => 64 });
  if (amount >> BigInt(bits)) throw tooLarge(bits);
}

function tooLarge(bits: number): Error {
  return failure("amount_too_large", `an amount must be below 2^${bits} here`);
}

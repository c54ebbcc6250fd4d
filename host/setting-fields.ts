import { z } from "zod";
import { failure, quote } from "../sdk/errors.ts";
import { parsedBy } from "../sdk/parsing/schema.ts";

export type Environment = Record<string, string | undefined>;

/** "env:NAME" stands for that variable, so that secrets stay out of the file. No error quotes the value. */
export function readSecret(value: unknown, environment: Environment): string {
  if (typeof value !== "string") throw failure("invalid_config", "expected text");
  const found = value.startsWith("env:") ? environment[value.slice(4)] : value;
  if (!found) throw failure("invalid_config", `the environment variable ${quote(value.slice(4))} is not set`);
  return found;
}

export function secretField(environment: Environment): z.ZodType<string> {
  return parsedBy((value) => readSecret(value, environment).trim(), {});
}

export const httpUrl: z.ZodURL = z.url({ protocol: /^https?$/, error: "expected an http or https URL" });

const NUMBER = /^\s*(-?\d{1,15}(\.\d+)?|0x[\da-f]{1,13})\s*$/i;

/** A number, which may be in quotes, and then also in hex. */
export function numeric<T extends number>(schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((value) => (typeof value === "string" && NUMBER.test(value) ? Number(value) : value), schema);
}

export function integer(least: number, most = Number.MAX_SAFE_INTEGER): z.ZodType<number> {
  return numeric(z.int().min(least).max(most));
}

export function seconds(byDefault: number, least = 0.05, most = 86_400): z.ZodDefault<z.ZodType<number>> {
  return numeric(z.number().min(least).max(most)).default(byDefault);
}

/** One of these words, which may be in capitals or between spaces. */
export function choice<const Word extends string>(words: readonly Word[]): z.ZodType<Word> {
  const meant = (text: string): string => words.find((it) => it.toLowerCase() === text.trim().toLowerCase()) ?? text;
  return z.preprocess((value) => (typeof value === "string" ? meant(value) : value), z.enum(words));
}

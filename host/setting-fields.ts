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

export function seconds(byDefault: number, least = 0.05): z.ZodDefault<z.ZodNumber> {
  return z.number().min(least).max(86_400).default(byDefault);
}

import { randomBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { type Hex, toHex } from "../crypto/bytes.ts";
import { readFieldElement, readInteger } from "../crypto/field.ts";
import { type CommonErrorCode, failure, ProofrailError, quote } from "../errors.ts";

/** A field that one of the SDK's readers parses. The reader's error, with its code, becomes the request's. */
export function parsedBy<Out, In = unknown>(read: (value: unknown) => Out, meta: z.GlobalMeta): z.ZodType<Out, In> {
  const field = z
    .unknown()
    .meta(meta)
    .transform((value, context) => {
      try {
        if (value === undefined) throw failure("invalid_request", "is required");
        return read(value);
      } catch (error) {
        if (!(error instanceof ProofrailError)) throw error;
        context.addIssue({ code: "custom", message: error.message, params: { error } });
        return z.NEVER;
      }
    });
  return field as z.ZodType<Out, In>;
}

/** Parses a request or a file. The error names the first field at fault; `code` is for faults with none of their own. */
export function parseFields<T>(schema: z.ZodType<T>, value: unknown, code: CommonErrorCode = "invalid_request"): T {
  const result = schema.safeParse(value, { error: (issue) => (issue.input === undefined ? "is required" : undefined) });
  if (result.success) return result.data;
  // A misspelt field is also a missing one, and the misspelling is the cause.
  const issue = result.error.issues.find((item) => item.code === "unrecognized_keys") ?? result.error.issues[0];
  if (!issue) throw result.error;
  const field = issue.path.join(".");
  const cause = issue.code === "unrecognized_keys" ? `unknown field ${quote(issue.keys[0])}` : issue.message;
  const message = field === "" ? cause : `${field}: ${cause}`;
  const own: ProofrailError | undefined = issue.code === "custom" ? issue.params?.error : undefined;
  if (own) throw new ProofrailError({ code: own.code, message, details: { field } }, own.status);
  throw failure(code, message, field === "" ? undefined : { field });
}

export function bytes32(description: string): z.ZodType<Hex, string> {
  return parsedBy(
    (value) => {
      if (typeof value === "string" && /^0x[\da-f]{64}$/i.test(value)) return value.toLowerCase() as Hex;
      throw failure("invalid_request", `expected 0x and 64 hex digits, got ${quote(value)}`);
    },
    { type: "string", pattern: "^0x[0-9a-fA-F]{64}$", description },
  );
}

export const nonceField: z.ZodPipe<
  z.ZodOptional<z.ZodType<Hex, string>>,
  z.ZodTransform<Hex, Hex | undefined>
> = bytes32("Tells apart two that are alike; by default, random")
  .optional()
  .transform((nonce) => nonce ?? randomNonce());

export function randomNonce(): Hex {
  return toHex(randomBytes(32));
}

/** In answers: an integer of any size, in decimal. */
export const decimal: z.ZodString = z.string().regex(/^\d+$/);

/** For a signed document, whose numbers are kept as text. */
export function decimalBelow(limit: bigint): z.ZodString {
  return z
    .string()
    .refine((text) => /^\d{1,78}$/.test(text) && BigInt(text) < limit, `expected a decimal below ${limit}`);
}

/** Up to the year 5138. Anything later is a time in milliseconds, which would make a grant last for ever. */
const MAX_TIME = 10n ** 11n;

function readInForm(value: unknown, form: string): bigint {
  try {
    return readInteger(value);
  } catch {
    throw failure("invalid_number", `expected ${form}, got ${quote(value)}`);
  }
}

export function timeField(description: string): z.ZodType<bigint, number | string | bigint> {
  return parsedBy(
    (value) => {
      const time = readInForm(value, "a time in Unix seconds, such as 1767225600");
      if (time >= MAX_TIME) throw failure("invalid_number", `${time} looks like milliseconds; give Unix seconds`);
      if (time <= 0n) throw failure("invalid_deadline", "the time is past");
      return time;
    },
    { type: ["integer", "string"], description: `${description}, in Unix seconds` },
  );
}

export function durationField(description: string): z.ZodType<number, number | string> {
  return parsedBy(
    (value) => {
      const seconds = readInForm(value, "a whole number of seconds, such as 3600");
      if (seconds < 1n || seconds >> 32n) throw failure("invalid_number", "expected from 1 to 4294967295 seconds");
      return Number(seconds);
    },
    { type: ["integer", "string"], description },
  );
}

export function integerField(description: string, least: number, most: number): z.ZodType<number, number | string> {
  return parsedBy(
    (value) => {
      const integer = readInteger(value);
      if (integer >= least && integer <= most) return Number(integer);
      throw failure("invalid_number", `expected from ${least} to ${most}, got ${integer}`);
    },
    { type: ["integer", "string"], description },
  );
}

/** From zero up to 2^bits. */
export function unsignedField(description: string, bits: number): z.ZodType<bigint, string | number | bigint> {
  return parsedBy(
    (value) => {
      const integer = readInteger(value);
      if (integer >> BigInt(bits) === 0n) return integer;
      throw failure("invalid_number", `expected a number from 0 up to 2^${bits}, got ${integer}`);
    },
    { type: ["string", "integer"], description },
  );
}

export function describeTime(time: bigint): string {
  return new Date(Number(time) * 1000).toISOString().replace(".000", "");
}

export function fieldElement(description: string): z.ZodType<bigint, string | number | bigint> {
  return parsedBy(readFieldElement, { type: ["string", "integer"], description });
}

const MAX_LISTED = 20;

/** For a query: values separated by commas, or the field given several times. */
export function listField<T>(description: string, read: (value: string) => T): z.ZodType<T[], string | string[]> {
  return parsedBy(
    (list) => {
      const values = `${list}`.split(",");
      if (values.length > MAX_LISTED) throw failure("invalid_request", `at most ${MAX_LISTED} may be listed`);
      return values.map((value) => read(value));
    },
    { type: "string", description: `${description}, separated by commas` },
  );
}

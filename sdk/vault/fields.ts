import { z } from "zod";
import type { Hex } from "../bytes.ts";
import { failure } from "../errors.ts";
import { readInteger } from "../field.ts";
import { refusal } from "../module.ts";
import { bytes32, parsedBy } from "../schema.ts";
import { errors } from "./errors.ts";

/** In the order of their bits in a session's `actions`. */
export const SESSION_ACTIONS = ["withdraw", "transfer"] as const;
export type SessionAction = (typeof SESSION_ACTIONS)[number];

export const lockIdField: z.ZodType<Hex, string> = bytes32("The lock's id, which its operator chose");

/** Up to the year 5138. Anything later is a time in milliseconds, which would make a grant last for ever. */
const MAX_TIME = 10n ** 11n;

export function timeField(description: string): z.ZodType<bigint, number | string | bigint> {
  return parsedBy(
    (value) => {
      const time = readInteger(value);
      if (time >= MAX_TIME) throw failure("invalid_number", `${time} looks like milliseconds; give Unix seconds`);
      if (time <= 0n) throw refusal(errors, "invalid_deadline");
      return time;
    },
    { type: ["integer", "string"], description: `${description}, in Unix seconds` },
  );
}

export function durationField(description: string): z.ZodType<number, number | string> {
  return parsedBy(
    (value) => {
      const seconds = readInteger(value);
      if (seconds < 1n || seconds >> 32n) throw failure("invalid_number", "expected from 1 to 4294967295 seconds");
      return Number(seconds);
    },
    { type: ["integer", "string"], description },
  );
}

export const sessionActionsField: z.ZodArray<z.ZodEnum<{ [Name in SessionAction]: Name }>> = z.array(
  z.enum(SESSION_ACTIONS),
);

export function describeTime(time: bigint): string {
  return new Date(Number(time) * 1000).toISOString().replace(".000", "");
}

import { z } from "zod";
import type { Hex } from "../bytes.ts";
import { failure } from "../errors.ts";
import { readInteger } from "../field.ts";
import { bytes32, parsedBy } from "../schema.ts";

/** In the order of their bits in a session's `actions`. */
export const SESSION_ACTIONS = ["withdraw", "transfer"] as const;
export type SessionAction = (typeof SESSION_ACTIONS)[number];

export const lockIdField: z.ZodType<Hex, string> = bytes32("The lock's id, which its operator chose");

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

import { z } from "zod";
import type { Hex } from "../crypto/bytes.ts";
import { bytes32 } from "../parsing/schema.ts";

/** In the order of their bits in a session's `actions`. */
export const SESSION_ACTIONS = ["withdraw", "transfer"] as const;
export type SessionAction = (typeof SESSION_ACTIONS)[number];

export const lockIdField: z.ZodType<Hex, string> = bytes32("The lock's id, which its operator chose");

export const sessionActionsField: z.ZodArray<z.ZodEnum<{ [Name in SessionAction]: Name }>> = z.array(
  z.enum(SESSION_ACTIONS),
);

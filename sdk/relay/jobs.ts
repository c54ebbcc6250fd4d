import { z } from "zod";
import { errorSchema } from "../chains/transactions.ts";
import { failure } from "../errors.ts";

const time = z.iso.datetime();

export const jobSchema = z.object({
  id: z.uuid(),
  name: z.string().describe("`proof`, `policy`, `policy-proof`, or the relayed action, such as `verifier/record`"),
  network: z.string().nullable(),
  status: z.enum(["queued", "running", "succeeded", "failed"]),
  createdAt: time,
  updatedAt: time,
  startedAt: time.nullable(),
  finishedAt: time.nullable(),
  result: z.record(z.string(), z.unknown()).nullable(),
  error: errorSchema.nullable(),
});
export type Job<Result = Record<string, unknown>> = Omit<z.infer<typeof jobSchema>, "result"> & {
  result: Result | null;
};

export interface JobOptions {
  /** The same request under the same key gives the same job. */
  idempotencyKey?: string;
}

/** The header's standard form has quotes, and most clients send none. */
export function readIdempotencyKey(text: string): string {
  const key = text.replace(/^"(.*)"$/, "$1");
  if (/^[!#-~]{1,255}$/.test(key)) return key;
  throw failure("invalid_request", "Idempotency-Key: expected 1 to 255 visible ASCII characters, such as a UUID");
}

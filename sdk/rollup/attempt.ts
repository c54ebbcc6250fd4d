// What the journal keeps of one rollup payment.
import { z } from "zod";
import { isVoid, KINDS, type Operation } from "./operation.ts";

export const attemptSchema = z.object({
  kind: z.enum(KINDS),
  to: z.int(),
  amount: z.string(),
  nonce: z.int(),
  /**
   * `unanswered`: it was refused, or the answer was lost, and the next payment takes its nonce. `doubted`: only a like
   * payment does. `awaited`: it was accepted, and a wait for it has begun and not ended. `final`: its
   * nonce is used for good, by it or by another.
   */
  state: z.enum(["unanswered", "doubted", "accepted", "awaited", "final"]),
  /** A request with it has no answer yet, or its process ended first. */
  isSending: z.boolean().optional(),
  /** When it was first sent. */
  sentAt: z.int(),
  /** It is in a batch after this one, behind `twins` like payments of this account, if their number is known. */
  after: z.int(),
  twins: z.int().nullable(),
  /** It did not exist until this batch was on chain. */
  signedAfter: z.int(),
  /** The longest of its tries'. Not known of one that was only waited for. */
  life: z.object({ epoch: z.int(), lastSequence: z.int() }).optional(),
});
export type Attempt = z.infer<typeof attemptSchema>;

export type Payment = Pick<Operation, "kind" | "to"> & { amount: bigint | string };
export type Numbered = Payment & { nonce: number };

/** The fee does not count: a retry with a higher one is still the same payment. */
export function isSamePayment(a: Payment, b: Payment): boolean {
  return a.kind === b.kind && a.to === b.to && `${a.amount}` === `${b.amount}`;
}

export const isSame = (a: Numbered, b: Numbered): boolean => a.nonce === b.nonce && isSamePayment(a, b);
export const isInDoubt = ({ state }: Attempt): boolean => state === "unanswered" || state === "doubted";

/** Whether no try of it can be paid from now on. It may have been already. */
export const hasEnded = ({ life }: Attempt, now: Parameters<typeof isVoid>[1]): boolean =>
  life !== undefined && isVoid(life, now);

export function attemptAt({ kind, to, amount, nonce }: Numbered, state: Attempt["state"]): Attempt {
  return { kind, to, amount: `${amount}`, nonce, state, sentAt: Date.now(), after: 0, twins: null, signedAfter: 0 };
}

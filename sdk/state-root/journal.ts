// The inputs of circuits/journal.circom.
import { poseidon4 } from "poseidon-lite/poseidon4";
import { domainTag } from "../crypto/field.ts";
import { trackDomain } from "./messages.ts";

/** A journal's secret, and what its newest root is made of: zeroes for a first root. */
export interface Journal {
  secret: bigint;
  previousRoot: bigint;
  previousData: bigint;
}

export function journalRoot({ secret, previousRoot, previousData }: Journal): bigint {
  return poseidon4([domainTag("proofrail/journal/v1"), secret, previousRoot, previousData]);
}

/** The circuit's input for one more entry, and the journal after it. */
export function journalStep(
  journal: Journal,
  trackId: string,
  sequence: number,
  data: bigint,
): { input: Journal & Record<"domain" | "oldRoot" | "newRoot" | "data", bigint>; next: Journal } {
  const oldRoot = journalRoot(journal);
  const next = { secret: journal.secret, previousRoot: oldRoot, previousData: data };
  return {
    input: { ...journal, domain: trackDomain(trackId, sequence), oldRoot, newRoot: journalRoot(next), data },
    next,
  };
}

import { useState } from "preact/hooks";
import type { Evidence, NetworkInfo, PaymentInstructions, Receipt } from "../../sdk/index.ts";
import { rewriteSaved, type Saved, saved, savedIds } from "../state/saved.ts";

/** The fields of `orderbook/fill`. */
export interface Fill {
  reservationId: string;
  proof: object;
  nullifier: string;
}

/** How far a purchase has come. Each step saves its result before the next begins. */
export interface Progress {
  /** Checked against the chain. */
  deal?: PaymentInstructions;
  /** Set before the bank is asked, since its answer can be lost. */
  mayHavePaid?: boolean;
  /** Holds a bank's token, so it is only ever in memory. */
  evidence?: Evidence;
  /** What named the payment in that evidence, such as its id. */
  paid?: Record<string, string>;
  receipt?: Receipt;
  fill?: Fill;
}

export type Advance = (changes: Progress) => void;

export function savedProgress(info: NetworkInfo, reservationId: string): Saved<Progress> {
  return saved("purchase", info, reservationId);
}

/** The reservations that were made, or gone on with, in this browser. */
export function begunPurchases(info: NetworkInfo): string[] {
  return savedIds("purchase", info).sort();
}

/** By reservation, until the page is left. */
const evidences = new Map<string, Evidence>();

export function namesIn(evidence: Evidence): Record<string, string> {
  return "lookUp" in evidence ? evidence.lookUp.params : {};
}

/** Keeps the evidence out of what is saved. */
function withoutEvidence(reservationId: string, { evidence, ...rest }: Progress): Progress {
  if (!evidence) return rest;
  evidences.set(reservationId, evidence);
  return { ...rest, paid: namesIn(evidence) };
}

/** Version 0.1.0 saved the evidence with the rest. */
export function unsaveEvidence(): void {
  rewriteSaved<Progress>("purchase", (progress, id) => progress.evidence && withoutEvidence(id, progress));
}

export function useProgress(info: NetworkInfo, reservationId: string): [Progress, Advance] {
  const kept = savedProgress(info, reservationId);
  const [progress, setProgress] = useState(() => kept.load() ?? {});
  return [
    { ...progress, evidence: evidences.get(reservationId) },
    (changes) => {
      if ("evidence" in changes) evidences.delete(reservationId);
      // From what is saved, which another tab may have added to.
      const next = withoutEvidence(reservationId, { ...kept.load(), ...changes });
      setProgress(next);
      kept.save(next);
    },
  ];
}

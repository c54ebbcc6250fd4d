import { useState } from "preact/hooks";
import type { Evidence, NetworkInfo, PaymentInstructions, Receipt } from "../../sdk/index.ts";
import { type Saved, saved, savedIds } from "../state/saved.ts";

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
  /** Holds a bank's token, so it goes once there is a receipt. */
  evidence?: Evidence;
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

export function useProgress(info: NetworkInfo, reservationId: string): [Progress, Advance] {
  const kept = savedProgress(info, reservationId);
  const [progress, setProgress] = useState(() => kept.load() ?? {});
  return [
    progress,
    (changes) => {
      // From what is saved, which another tab may have added to.
      const next = { ...kept.load(), ...changes };
      setProgress(next);
      kept.save(next);
    },
  ];
}

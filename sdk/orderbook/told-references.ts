// A reorg can give a reservation another reference than `send` gave, and the first one to someone else's.
import { refusal } from "../modules/module.ts";
import { errors } from "./errors.ts";
import type { Reservation } from "./shapes.ts";

/** By reservation, until it is checked. */
const told = new Map<string, string>();

export function noteTold(reservationId: string, reference: string): void {
  told.set(reservationId, reference);
}

/** Throws, once, if this process was given another reference for a reservation that is now final. */
export function checkAsTold({ reservationId, reference }: Reservation): void {
  const earlier = told.get(reservationId) ?? reference;
  told.delete(reservationId);
  if (earlier !== reference) throw refusal(errors, "reference_changed", { earlier, reference });
}

import { poseidon3 } from "poseidon-lite/poseidon3";
import { isSigned } from "../crypto/eddsa.ts";
import { domainTag } from "../crypto/field.ts";
import { failure } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import type { CircuitFiles } from "../proving/manifest.ts";
import { type ProveOptions, prove } from "../proving/prove.ts";
import { errors } from "./errors.ts";
import { accountHash, type Payee, payeeCommitment, payeeSignals } from "./payee.ts";
import { attestorIdOf, claimOf, railOf } from "./rail.ts";
import { type Receipt, readReceipt, receiptHash, signerOf } from "./receipt.ts";
import { referenceOf } from "./reference.ts";
import type { Order, Reservation } from "./shapes.ts";

const NULLIFIER_DOMAIN = domainTag("proofrail/payment-nullifier/v1");

export interface PaymentEvidence {
  order: Order;
  reservation: Reservation;
  payee: Payee;
  receipt: Receipt;
}

export interface PaymentDraft {
  /** For `prove`. It holds the receipt and the seller's account. */
  input: object;
  /** For `prove`'s option of that name. */
  publicInputs: string[];
  /** With the proof, the fields of `orderbook/fill`. */
  fill: { reservationId: string; nullifier: string };
}

/** Makes the fields of `orderbook/fill`, on this machine. */
export async function provePayment(
  circuit: CircuitFiles,
  evidence: PaymentEvidence,
  options?: ProveOptions,
): Promise<{ reservationId: string; proof: object; nullifier: string }> {
  const { input, publicInputs, fill } = draftPayment(evidence);
  return { ...fill, proof: (await prove(circuit, input, { ...options, publicInputs })).proof };
}

/** All of `provePayment` but the proof, for one who proves in a worker. */
export function draftPayment(evidence: PaymentEvidence): PaymentDraft {
  const [input, { order, reservation, receipt }] = [paymentInput(evidence), evidence];
  const nullifier = `${poseidon3([NULLIFIER_DOMAIN, BigInt(order.attestor), BigInt(receipt.payment)])}`;
  return {
    input,
    publicInputs: [nullifier, order.payee, `${railOf(order)}`, `${claimOf(reservation)}`],
    fill: { reservationId: reservation.reservationId, nullifier },
  };
}

/** The `payment` circuit's input. Where no proof could hold, the error says what is wrong with the payment. */
export function paymentInput(evidence: PaymentEvidence): Record<string, unknown> {
  const { order, reservation, payee } = evidence;
  const receipt = readReceipt(evidence.receipt);
  const { key, signature } = signerOf(receipt);
  if (!isSigned(key, receiptHash(receipt), signature))
    throw failure("invalid_receipt", "the receipt's signature is not of its fields");
  if (!receipt.completed) throw failure("payment_not_settled", "the receipt is of a payment that has not completed");
  const faults = {
    payee_mismatch: payeeCommitment(payee) !== BigInt(order.payee),
    wrong_attestor: attestorIdOf(key) !== order.attestor,
    wrong_reference: referenceOf(receipt.reservationId) !== reservation.reference,
    wrong_payee: BigInt(receipt.account) !== accountHash(payee.account),
    wrong_method: receipt.method !== order.method,
    wrong_currency: receipt.currency !== order.currency,
    underpaid: BigInt(receipt.fiatAmount) < BigInt(reservation.fiatAmount),
    outside_window: receipt.paidAt < reservation.reservedAt || receipt.paidAt > reservation.payBy,
  };
  for (const [code, holds] of Object.entries(faults)) if (holds) throw refusal(errors, code as keyof typeof faults);
  return paymentSignals({ ...evidence, receipt });
}

/** The same, unchecked. */
export function paymentSignals({ order, reservation, payee, receipt }: PaymentEvidence): Record<string, unknown> {
  const { payment, account, fiatAmount: amount, paidAt, completed, attestorKey, signature } = receipt;
  return {
    ...payeeSignals(payee),
    ...{ payee: order.payee, rail: railOf(order), claim: claimOf(reservation) },
    ...{ payment, account, amount, paidAt, completed: Number(completed), attestorKey, signature },
  };
}

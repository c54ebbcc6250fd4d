import type { Chain } from "../../chains/chain.ts";
import { proofField } from "../../groth16/fields.ts";
import { proofWords } from "../../groth16/proof.ts";
import { defineAction, refusal } from "../../modules/module.ts";
import { fieldElement } from "../../parsing/schema.ts";
import { describeTokens } from "../../tokens/resolve.ts";
import { ASSOCIATED_ACCOUNT_SIZE } from "../../tokens/spl.ts";
import { nullifierAddress, payingOut, reservationAddress } from "../accounts.ts";
import { errors } from "../errors.ts";
import { reservationIdField, toField } from "../fields.ts";
import { describeOwn } from "../payout.ts";
import type { Order, Reservation } from "../shapes.ts";
import { fetchReservation, holdingOrder } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

const NULLIFIER_SIZE = 9;

async function summarise(
  chain: Chain,
  order: Order,
  { amount, buyer }: Reservation,
  from: string,
  to?: string,
): Promise<string> {
  if (to && from !== buyer) throw refusal(errors, "not_buyer");
  const recipient = to ? await describeOwn(chain, order, from, to) : buyer;
  return `Verify the payment, and send ${describeTokens(chain, order.token, amount)} and the bond to ${recipient}`;
}

export const fill = defineAction({
  description: "Prove a reservation's payment. Whoever sends it, the tokens go to the buyer",
  input: (address) => ({
    reservationId: reservationIdField,
    proof: proofField,
    nullifier: fieldElement("The proof's first public input"),
    to: toField(address),
  }),
  sponsorable: {
    by: "proof",
    effect: ({ reservationId }) => `orderbook ${reservationId}`,
    isDone: async (chain, { reservationId }) =>
      (await fetchReservation(chain, reservationId)).reservation.status === "filled",
  },

  async evm(chain, { from, reservationId: named, proof, nullifier, to }) {
    const { order, reservation } = await fetchReservation(chain, named);
    const book = await holdingOrder(chain, order.orderId);
    const summary = await summarise(book, order, reservation, from, to);
    const args = [reservation.reservationId, proofWords(proof), nullifier];
    return to ? evmStep(book, summary, "fillTo", ...args, to) : evmStep(book, summary, "fill", ...args);
  },

  async solana(chain, { from, reservationId: named, proof, nullifier, to }) {
    const { order, reservation } = await fetchReservation(chain, named);
    const { accounts, before } = await payingOut(chain, order, reservation.buyer, from, to);
    const own = {
      payer: from,
      reservation: reservationAddress(chain, reservation.reservationId),
      used: nullifierAddress(chain, nullifier),
    };
    return solanaStep(
      chain,
      await summarise(chain, order, reservation, from, to),
      ["fill", { ...accounts, ...own }, { nullifier, proof: proofWords(proof) }],
      // The buyer's account counts even while it is there: it can be closed before a sponsor sends this.
      { before, creates: [NULLIFIER_SIZE, ASSOCIATED_ACCOUNT_SIZE] },
    );
  },
});

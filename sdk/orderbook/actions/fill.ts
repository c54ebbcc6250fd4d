import type { Chain } from "../../chains/chain.ts";
import { proofField } from "../../groth16/fields.ts";
import { proofWords } from "../../groth16/proof.ts";
import { defineAction } from "../../modules/module.ts";
import { fieldElement } from "../../parsing/schema.ts";
import { describeTokens } from "../../tokens/resolve.ts";
import { ASSOCIATED_ACCOUNT_SIZE } from "../../tokens/spl.ts";
import { nullifierAddress, payingOut, reservationAddress } from "../accounts.ts";
import { reservationIdField } from "../fields.ts";
import type { Order, Reservation } from "../shapes.ts";
import { fetchReservation } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

const NULLIFIER_SIZE = 9;

function summarise(chain: Chain, { token }: Order, { amount, buyer }: Reservation): string {
  return `Verify the payment, and send ${describeTokens(chain, token, amount)} and the bond to ${buyer}`;
}

export const fill = defineAction({
  description: "Prove a reservation's payment. Whoever sends it, the tokens go to the buyer",
  input: () => ({
    reservationId: reservationIdField,
    proof: proofField,
    nullifier: fieldElement("The proof's first public input"),
  }),
  sponsorable: {
    by: "proof",
    effect: ({ reservationId }) => `orderbook ${reservationId}`,
    isDone: async (chain, { reservationId }) =>
      (await fetchReservation(chain, reservationId)).reservation.status === "filled",
  },

  async evm(chain, { reservationId, proof, nullifier }) {
    const { order, reservation } = await fetchReservation(chain, reservationId);
    return evmStep(chain, summarise(chain, order, reservation), "fill", reservationId, proofWords(proof), nullifier);
  },

  async solana(chain, { from, reservationId, proof, nullifier }) {
    const { order, reservation } = await fetchReservation(chain, reservationId);
    const { accounts, before } = await payingOut(chain, order, reservation.buyer, from);
    const own = {
      payer: from,
      reservation: reservationAddress(chain, reservationId),
      used: nullifierAddress(chain, nullifier),
    };
    return solanaStep(
      chain,
      summarise(chain, order, reservation),
      ["fill", { ...accounts, ...own }, { nullifier, proof: proofWords(proof) }],
      // The buyer's account counts even while it is there: it can be closed before a sponsor sends this.
      { before, creates: [NULLIFIER_SIZE, ASSOCIATED_ACCOUNT_SIZE] },
    );
  },
});

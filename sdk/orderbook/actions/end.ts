// The three ways in which a reservation ends without a proof.
import type { Chain } from "../../chains/chain.ts";
import { defineAction } from "../../modules/module.ts";
import { describeTokens } from "../../tokens/resolve.ts";
import { payingOut, reservationAddress } from "../accounts.ts";
import { reservationIdField } from "../fields.ts";
import type { Order, Reservation } from "../shapes.ts";
import { fetchReservation } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

function ending(
  name: "release" | "giveUp" | "lapse",
  description: string,
  summarise: (chain: Chain, order: Order, reservation: Reservation) => string,
) {
  return defineAction({
    description,
    input: () => ({ reservationId: reservationIdField }),
    sponsorable: false,

    async evm(chain, { reservationId }) {
      const { order, reservation } = await fetchReservation(chain, reservationId);
      return evmStep(chain, summarise(chain, order, reservation), name, reservationId);
    },

    async solana(chain, { from, reservationId }) {
      const { order, reservation } = await fetchReservation(chain, reservationId);
      const { accounts, before } = await payingOut(
        chain,
        order,
        name === "release" ? reservation.buyer : order.seller,
        from,
      );
      const own = { signer: from, reservation: reservationAddress(chain, reservationId) };
      return solanaStep(chain, summarise(chain, order, reservation), [name, { ...accounts, ...own }], { before });
    },
  });
}

export const release = ending(
  "release",
  "As the seller, send a reservation's tokens and bond to its buyer, with no proof",
  (chain, { token }, { amount, buyer, toPay, currency }) =>
    `Send ${describeTokens(chain, token, amount)} to ${buyer}, with no proof that ${toPay} ${currency} was paid`,
);

export const giveUp = ending(
  "giveUp",
  "As the buyer, end a reservation that you have not paid. The bond goes to the seller",
  (chain, { token, bond }, { reference }) =>
    `Give up ${reference}, with its bond of ${describeTokens(chain, token, bond)} and any payment made for it`,
);

export const lapse = ending(
  "lapse",
  "End a reservation whose deadline has passed. Anyone may; the bond goes to the seller",
  (chain, { token, bond }, { reference }) =>
    `End ${reference}, and send its bond of ${describeTokens(chain, token, bond)} to the seller`,
);

// The three ways in which a reservation ends without a proof, and the claim of what they could not pay.
import { PublicKey } from "@solana/web3.js";
import type { Chain } from "../../chains/chain.ts";
import type { EvmChain } from "../../chains/evm/chain.ts";
import type { SolanaChain, SolanaStep } from "../../chains/solana/chain.ts";
import type { Hex } from "../../crypto/bytes.ts";
import { isOutdated } from "../../deployment/revisions.ts";
import { defineAction, refusal } from "../../modules/module.ts";
import { describeTokens, resolveMint } from "../../tokens/resolve.ts";
import { associatedAddress } from "../../tokens/spl.ts";
import { payingOut, reservationAddress } from "../accounts.ts";
import { bondFor } from "../bond.ts";
import { errors } from "../errors.ts";
import { reservationIdField, toField } from "../fields.ts";
import { describeOwn } from "../payout.ts";
import { GRACE_SECONDS, type Order, type Reservation } from "../shapes.ts";
import { fetchReservation, holdingOrder } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

interface Deal<On extends Chain = Chain> {
  /** On EVM, as it has the contract that holds the order. */
  chain: On;
  order: Order;
  reservation: Reservation;
}

async function dealOnEvm(chain: EvmChain, named: Hex): Promise<Deal<EvmChain>> {
  const deal = await fetchReservation(chain, named);
  return { ...deal, chain: await holdingOrder(chain, deal.order.orderId) };
}

async function dealOnSolana(chain: SolanaChain, named: Hex): Promise<Deal<SolanaChain>> {
  return { ...(await fetchReservation(chain, named)), chain };
}

/** An instruction with the program's `End` accounts, which pays `recipient`. */
async function endStep(
  { chain, order, reservation }: Deal<SolanaChain>,
  name: string,
  summary: string,
  { from, recipient, to }: { from: string; recipient: string; to?: string },
): Promise<SolanaStep[]> {
  const { accounts, before } = await payingOut(chain, order, recipient, from, to);
  const own = { signer: from, reservation: reservationAddress(chain, reservation.reservationId) };
  return solanaStep(chain, summary, [name, { ...accounts, ...own }], { before });
}

/** Adds, after the step's other accounts, the associated account of another party that it may pay. */
async function alsoPaying(
  { chain, order }: Deal<SolanaChain>,
  owner: string,
  steps: SolanaStep[],
): Promise<SolanaStep[]> {
  const pubkey = new PublicKey(associatedAddress(await resolveMint(chain, order.token), owner));
  steps[0]?.instructions.at(-1)?.keys.push({ pubkey, isSigner: false, isWritable: true });
  return steps;
}

function releasing({ chain, order, reservation: { amount, buyer, toPay, currency } }: Deal): string {
  return `Send ${describeTokens(chain, order.token, amount)} to ${buyer}, with no proof that ${toPay} ${currency} was paid`;
}

export const release = defineAction({
  description: "As the seller, send a reservation's tokens and bond to its buyer, with no proof",
  input: () => ({ reservationId: reservationIdField }),
  sponsorable: false,

  async evm(chain, { reservationId }) {
    const deal = await dealOnEvm(chain, reservationId);
    return evmStep(deal.chain, releasing(deal), "release", deal.reservation.reservationId);
  },

  async solana(chain, { from, reservationId }) {
    const deal = await dealOnSolana(chain, reservationId);
    return endStep(deal, "release", releasing(deal), { from, recipient: deal.reservation.buyer });
  },
});

async function givingUp({ chain, order, reservation }: Deal, from: string, to?: string): Promise<string> {
  const bond = describeTokens(chain, order.token, reservation.bond);
  const start = `Give up ${reservation.reference} and any payment made for it`;
  if (isOutdated(chain, "orderbook")) return `${start}, and lose its bond of ${bond}`;
  const into = to ? ` into ${await describeOwn(chain, order, from, to)}` : "";
  return `${start}, and take back its bond of ${bond}${into}, less a share for the time held`;
}

export const giveUp = defineAction({
  description: "As the buyer, end a reservation that you have not paid. The sooner, the more of the bond comes back",
  input: (address) => ({ reservationId: reservationIdField, to: toField(address) }),
  sponsorable: false,

  async evm(chain, { from, reservationId, to }) {
    const deal = await dealOnEvm(chain, reservationId);
    const [summary, id] = [await givingUp(deal, from, to), deal.reservation.reservationId];
    if (!to || isOutdated(deal.chain, "orderbook")) return evmStep(deal.chain, summary, "giveUp", id);
    return evmStep(deal.chain, summary, "giveUpTo", id, to);
  },

  async solana(chain, { from, reservationId, to }) {
    const deal = await dealOnSolana(chain, reservationId);
    const [summary, { seller }] = [await givingUp(deal, from, to), deal.order];
    if (isOutdated(chain, "orderbook")) return endStep(deal, "giveUp", summary, { from, recipient: seller });
    const steps = await endStep(deal, "giveUp", summary, { from, recipient: deal.reservation.buyer, to });
    // Even while the order is open: the seller may cancel it before this lands.
    return alsoPaying(deal, seller, steps);
  },
});

/** All of its bond, unless version 0.1.0 took a larger one than a reservation now needs. */
function atStake(order: Order, { amount, bond }: Reservation): bigint {
  const usual = bondFor(order, BigInt(amount));
  return usual < BigInt(bond) ? usual : BigInt(bond);
}

/** A contract of version 0.1.0 would let it lapse an hour after `payBy`, under a buyer who has paid. */
async function lapsing({ chain, order, reservation }: Deal): Promise<string> {
  const [bond, deadline] = [describeTokens(chain, order.token, reservation.bond), reservation.payBy + GRACE_SECONDS];
  if (!isOutdated(chain, "orderbook")) {
    const lost = describeTokens(chain, order.token, atStake(order, reservation));
    return `End ${reservation.reference} as unpaid. ${lost} of its bond goes to nobody`;
  }
  if (reservation.status === "live" && (await chain.now()) < deadline)
    throw refusal(errors, "reservation_live", { deadline: `${deadline}` });
  return `End ${reservation.reference} as unpaid, and send its bond of ${bond} to the seller`;
}

export const lapse = defineAction({
  description: "End a reservation 25 hours after its time to pay. Anyone may; the bond is forfeited",
  input: () => ({ reservationId: reservationIdField }),
  sponsorable: false,

  async evm(chain, { reservationId }) {
    const deal = await dealOnEvm(chain, reservationId);
    return evmStep(deal.chain, await lapsing(deal), "lapse", deal.reservation.reservationId);
  },

  async solana(chain, { from, reservationId }) {
    const deal = await dealOnSolana(chain, reservationId);
    const { order, reservation } = deal;
    const steps = await endStep(deal, "lapse", await lapsing(deal), { from, recipient: order.seller });
    return atStake(order, reservation) < BigInt(reservation.bond) ? alsoPaying(deal, reservation.buyer, steps) : steps;
  },
});

async function claiming({ chain, order, reservation }: Deal, from: string, to?: string): Promise<string> {
  const { status, amount, bond, reference, unclaimedBy } = reservation;
  if (unclaimedBy !== from) throw refusal(errors, "nothing_to_claim");
  const owed = BigInt(amount) + (status === "released" ? BigInt(bond) : 0n);
  const into = to ? ` into ${await describeOwn(chain, order, from, to)}` : "";
  return `Take the ${describeTokens(chain, order.token, owed)} that ${reference} could not pay you${into}`;
}

export const claim = defineAction({
  description: "Take a payout that the token refused when a reservation ended",
  input: (address) => ({ reservationId: reservationIdField, to: toField(address) }),
  sponsorable: false,

  async evm(chain, { from, reservationId, to }) {
    const deal = await dealOnEvm(chain, reservationId);
    return evmStep(deal.chain, await claiming(deal, from, to), "claim", deal.reservation.reservationId, to ?? from);
  },

  async solana(chain, { from, reservationId, to }) {
    const deal = await dealOnSolana(chain, reservationId);
    return endStep(deal, "claim", await claiming(deal, from, to), { from, recipient: from, to });
  },
});

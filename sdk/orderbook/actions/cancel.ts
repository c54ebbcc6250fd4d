import type { Chain } from "../../chains/chain.ts";
import { defineAction } from "../../modules/module.ts";
import { describeTokens } from "../../tokens/resolve.ts";
import { payingOut } from "../accounts.ts";
import { orderIdField, toField } from "../fields.ts";
import { describeOwn } from "../payout.ts";
import type { Order } from "../shapes.ts";
import { fetchOrder, holdingOrder } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

async function summarise(chain: Chain, order: Order, from: string, to?: string): Promise<string> {
  const { token, available, reserved } = order;
  const into = to ? ` into ${await describeOwn(chain, order, from, to)}` : "";
  const held = reserved === "0" ? "" : `; ${describeTokens(chain, token, reserved)} stays reserved`;
  return `Cancel the order, and take back ${describeTokens(chain, token, available)}${into}${held}`;
}

export const cancel = defineAction({
  description: "Take back what is not reserved. The rest comes back as reservations end unpaid",
  input: (address) => ({ orderId: orderIdField, to: toField(address) }),
  sponsorable: false,

  async evm(chain, { from, orderId, to }) {
    const book = await holdingOrder(chain, orderId);
    const summary = await summarise(book, await fetchOrder(book, orderId), from, to);
    return to ? evmStep(book, summary, "cancelTo", orderId, to) : evmStep(book, summary, "cancel", orderId);
  },

  async solana(chain, { from, orderId, to }) {
    const order = await fetchOrder(chain, orderId);
    const { accounts, before } = await payingOut(chain, order, order.seller, from, to);
    const summary = await summarise(chain, order, from, to);
    return solanaStep(chain, summary, ["cancel", { ...accounts, seller: from }], { before });
  },
});

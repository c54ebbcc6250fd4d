import type { Chain } from "../../chains/chain.ts";
import { defineAction } from "../../modules/module.ts";
import { describeTokens } from "../../tokens/resolve.ts";
import { payingOut } from "../accounts.ts";
import { orderIdField } from "../fields.ts";
import type { Order } from "../shapes.ts";
import { fetchOrder } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

function summarise(chain: Chain, { token, available, reserved }: Order): string {
  const held = reserved === "0" ? "" : `; ${describeTokens(chain, token, reserved)} stays reserved`;
  return `Cancel the order, and take back ${describeTokens(chain, token, available)}${held}`;
}

export const cancel = defineAction({
  description: "Take back what is not reserved. The rest comes back as reservations end unpaid",
  input: () => ({ orderId: orderIdField }),
  sponsorable: false,

  async evm(chain, { orderId }) {
    return evmStep(chain, summarise(chain, await fetchOrder(chain, orderId)), "cancel", orderId);
  },

  async solana(chain, { from, orderId }) {
    const order = await fetchOrder(chain, orderId);
    const { accounts, before } = await payingOut(chain, order, order.seller, from);
    return solanaStep(chain, summarise(chain, order), ["cancel", { ...accounts, seller: from }], { before });
  },
});

// Where a payout goes, for a party that names another address than its own.
import type { Chain } from "../chains/chain.ts";
import { checkUpToDate } from "../deployment/revisions.ts";
import { failure } from "../errors.ts";
import { describeRecipient } from "../tokens/recipients.ts";
import { resolveMint } from "../tokens/resolve.ts";
import { tokenOwner } from "../tokens/spl.ts";
import type { Order } from "./shapes.ts";

/** `to`, as a summary names it. @param chain On EVM, the one that holds the order. */
export function describeOwn(chain: Chain, { token }: Order, from: string, to: string): Promise<string> {
  return chain.match({
    evm(evm) {
      checkUpToDate(evm, "orderbook");
      return describeRecipient(evm, to, token);
    },
    async solana(solana) {
      const [mint, account] = await Promise.all([resolveMint(solana, token), solana.account(to)]);
      if (account?.owner === mint.program && tokenOwner(account.data) === from) return `your token account ${to}`;
      throw failure("invalid_recipient", `to: ${to} is not a token account that ${from} owns`, { to });
    },
  });
}

import type { Chain } from "../chains/chain.ts";
import { askToken } from "./erc20.ts";
import { resolveMint } from "./resolve.ts";
import { inWallet } from "./wallet.ts";

/** What a wallet holds of the token at this address. */
export function tokenBalance(chain: Chain, token: string, owner: string): Promise<bigint> {
  return chain.match({
    evm: (evm) => askToken(evm, token, "balanceOf", owner),
    solana: async (solana) => inWallet(solana, await resolveMint(solana, token), owner),
  });
}

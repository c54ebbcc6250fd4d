// The seeds of programs/orderbook/src/state.rs, and the groups of accounts that its instructions share.
import { PublicKey, type TransactionInstruction } from "@solana/web3.js";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { fromHex, toWords } from "../crypto/bytes.ts";
import { resolveMint } from "../tokens/resolve.ts";
import type { Mint } from "../tokens/spl.ts";
import { destinationOf } from "../tokens/wallet.ts";
import type { Order } from "./shapes.ts";

export function configAddress(chain: SolanaChain): string {
  return chain.program("orderbook").derive("config");
}

export function counterAddress(chain: SolanaChain): string {
  return chain.program("orderbook").derive("counter");
}

export function orderAddress(chain: SolanaChain, orderId: string): string {
  return chain.program("orderbook").derive("order", fromHex(orderId));
}

export function reservationAddress(chain: SolanaChain, reservationId: string): string {
  return chain.program("orderbook").derive("reservation", fromHex(reservationId));
}

export function nullifierAddress(chain: SolanaChain, nullifier: bigint): string {
  return chain.program("orderbook").derive("nullifier", toWords([nullifier]));
}

export function orderAccounts(
  chain: SolanaChain,
  { orderId, seller }: Pick<Order, "orderId" | "seller">,
  mint: Mint,
): Record<"config" | "order" | "token" | "escrow" | "tokenProgram", string> {
  return {
    config: configAddress(chain),
    order: orderAddress(chain, orderId),
    token: mint.address,
    escrow: chain.program("orderbook").derive("escrow", new PublicKey(seller), new PublicKey(mint.address)),
    tokenProgram: mint.program,
  };
}

/**
 * For paying out of an order to `to`, whose token account `payer` makes if it is not there.
 * @param own Another token account of `to`, which must then be the signer.
 */
export async function payingOut(
  chain: SolanaChain,
  order: Order,
  to: string,
  payer: string,
  own?: string,
): Promise<{ accounts: Record<string, string>; before: TransactionInstruction[] }> {
  const mint = await resolveMint(chain, order.token);
  const { destination, before } = own ? { destination: own, before: [] } : await destinationOf(chain, mint, to, payer);
  return { accounts: { ...orderAccounts(chain, order, mint), destination }, before };
}

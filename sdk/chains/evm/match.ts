// Compares what a relayer prepared with a step that was built here, and gives what to sign.

import { isHexString, TypedDataEncoder } from "ethers";
import type { Hex } from "../../crypto/bytes.ts";
import { type Offer, type SignedCall, type TypedData, typedDataOf } from "../../relay/sponsorship.ts";
import type { PreparedEvm, PreparedTransaction } from "../transactions.ts";
import { unexpected } from "../unexpected.ts";
import type { EvmChain, EvmStep } from "./chain.ts";

/** Whoever holds a signature can use it until its deadline. */
const MAX_OFFER_SECONDS = 86_400;

export function matchEvm(chain: EvmChain, given: PreparedTransaction, step: EvmStep): PreparedEvm {
  if (!("to" in given)) throw unexpected("it is not an EVM transaction");
  const { to, data, value = 0n, summary } = step;
  const own = { to, data, value: `${value}`, chainId: Number(chain.deployment.chainId) };
  for (const field of ["chainId", "to", "value", "data"] as const) {
    if (`${given[field]}`.toLowerCase() !== `${own[field]}`.toLowerCase())
      throw unexpected(`"${summary}" has another ${field === "to" ? "contract" : field}`);
  }
  return { ...own, gasLimit: given.gasLimit, summary };
}

export async function matchEvmOffer(
  chain: EvmChain,
  { signer, nonce }: { signer: string; nonce: Hex },
  given: Offer,
  call: SignedCall,
  summary: string,
): Promise<Offer> {
  if (!("typedData" in given) || !isHexString(given.nonce, 32) || !/^\d{1,18}$/.test(given.deadline))
    throw unexpected("it is not typed data with a nonce and a deadline");
  const { deadline } = given;
  if (Number(deadline) > (await chain.now()) + MAX_OFFER_SECONDS) throw unexpected("its deadline is over a day away");
  const under = (nonce: Hex): TypedData => typedDataOf(chain, call, { signer, nonce, deadline: BigInt(deadline) });
  if (digest(given.typedData) !== digest(under(given.nonce))) throw unexpected(`"${summary}" has other typed data`);
  return { summary, typedData: under(nonce), nonce, deadline };
}

function digest({ domain, types, message }: TypedData): string {
  try {
    return TypedDataEncoder.hash(domain, types, message);
  } catch {
    throw unexpected("its typed data cannot be encoded");
  }
}

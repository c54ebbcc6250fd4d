// As the contracts derive them, so that an answer can name what its transaction will make.
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { fromHex, type Hex, keccak, toHex, toWords } from "../crypto/bytes.ts";
import { addressWords, moduleWords } from "../deployment/binding.ts";
import type { Deployment } from "../deployment/manifest.ts";
import { railOf } from "./rail.ts";

/** The contracts' `Terms`. */
export interface Terms {
  token: string;
  amount: bigint;
  currency: string;
  rate: bigint;
  method: string;
  minFill: bigint;
  bond: bigint;
  paymentWindow: number;
  expiresAt: bigint;
  payee: bigint;
  attestor: Hex;
  /** Zero for none. */
  requestId: Hex;
}

export function orderIdOf(deployment: Deployment, seller: string, terms: Terms, nonce: Hex): Hex {
  const { token, amount, rate, minFill, bond, paymentWindow, expiresAt, payee } = terms;
  return keccak(
    moduleWords(deployment, "orderbook"),
    addressWords(deployment.family, seller),
    fromHex(nonce),
    addressWords(deployment.family, token),
    toWords([amount, rate, minFill, bond, BigInt(paymentWindow), expiresAt, payee, railOf(terms)]),
    fromHex(terms.requestId),
  );
}

export function reservationIdOf(
  deployment: Deployment,
  {
    orderId,
    from,
    buyer = from,
    amount,
    nonce,
  }: { orderId: Hex; from: string; buyer?: string; amount: bigint; nonce: Hex },
): Hex {
  const ofDeployment = keccak(utf8ToBytes("proofrail/reference/v1"), moduleWords(deployment, "orderbook"));
  const own = keccak(fromHex(orderId), addressWords(deployment.family, from, buyer), toWords([amount]), fromHex(nonce));
  return toHex(concatBytes(fromHex(ofDeployment).subarray(0, 5), fromHex(own).subarray(0, 10)));
}

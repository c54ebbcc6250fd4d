import { keyWallet, secretKey } from "../../sdk/chains/connect.ts";
import { fromHex, keccak } from "../../sdk/crypto/bytes.ts";

/** 32 bytes that look random, and are the same for a label on every machine. */
export const seededHex = (label) => keccak(Buffer.from(`proofrail/tour/${label}`));

export const seededBytes = (label) => fromHex(seededHex(label));

/** Of 31 bytes, so it is below the field order. */
export const seededField = (label) => BigInt(seededHex(label)) >> 8n;

export function seededWallet(deployment, rpcUrl, label) {
  const secret = secretKey(deployment.family, seededBytes(label));
  return { ...keyWallet(deployment, rpcUrl, secret), secret };
}

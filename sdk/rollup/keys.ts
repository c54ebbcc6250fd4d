import { poseidon2 } from "poseidon-lite/poseidon2";
import { poseidon3 } from "poseidon-lite/poseidon3";
import { fromHex, keccak } from "../bytes.ts";
import type { Wallet } from "../chains/chain.ts";
import type { PublicKey } from "../eddsa.ts";
import { failure } from "../errors.ts";
import { domainTag } from "../field.ts";

/** The secret of a wallet's Baby Jubjub key in one rollup. The text is permanent: another would give another key. */
export async function deriveSecret(wallet: Wallet, rollupId: string): Promise<Uint8Array> {
  if (!wallet.signMessage) throw failure("invalid_request", "this wallet cannot sign a message");
  const signature = await wallet.signMessage(
    [
      "Proofrail rollup key, version 1",
      "",
      "Whoever gets this signature can spend your balance in this rollup. Sign only in an app that you trust with it.",
      "",
      `Rollup: ${rollupId.toLowerCase()}`,
    ].join("\n"),
  );
  // Ethereum wallets differ in how they write the last of the 65 bytes.
  const bytes = fromHex(signature);
  if (bytes.length < 64) throw failure("invalid_request", "the wallet's signature is too short to make a key from");
  return fromHex(keccak(bytes.length === 65 ? bytes.subarray(0, 64) : bytes));
}

/** The 208 bits by which the chain and the tree name a public key. */
export function accountKeyOf([x, y]: PublicKey): bigint {
  return BigInt.asUintN(208, poseidon3([domainTag("proofrail/rollup-key/v1"), x, y]));
}

/** @param secret From `randomSalt`. Only who has it can prove the rollup's batches. */
export function lockOf(secret: bigint): bigint {
  return poseidon2([domainTag("proofrail/rollup-lock/v1"), secret]);
}

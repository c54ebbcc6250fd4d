import { type Hex, keccak, toWords } from "../crypto/bytes.ts";
import { addressWords, moduleWords } from "../deployment/binding.ts";
import type { Deployment } from "../deployment/manifest.ts";

/** The contracts' `Terms`. */
export interface Terms {
  token: string;
  keyId: string;
  lock: bigint;
  minDeposit: bigint;
  delay: number;
  depth: number;
}

/** As the contracts derive it, so that an answer can name what its transaction will make. */
export function rollupIdOf(deployment: Deployment, it: Terms & { from: string; entryFee: bigint; nonce: Hex }): Hex {
  return keccak(
    moduleWords(deployment, "rollup"),
    addressWords(deployment.family, it.from),
    toWords([BigInt(it.nonce)]),
    addressWords(deployment.family, it.token),
    toWords([it.keyId, it.lock, it.minDeposit, it.delay, it.depth, it.entryFee].map(BigInt)),
  );
}

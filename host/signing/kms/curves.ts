// What each chain family needs of a key in AWS KMS, and how its answers become the chain's.
import type { JsonWebKey } from "node:crypto";
import type { KeySpec, MessageType, SigningAlgorithmSpec } from "@aws-sdk/client-kms";
import { ed25519 } from "@noble/curves/ed25519.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import bs58 from "bs58";
import { computeAddress, concat, recoverAddress } from "ethers";
import { toWords } from "../../../sdk/crypto/bytes.ts";
import type { Family } from "../../../sdk/deployment/manifest.ts";

interface Curve {
  keySpec: KeySpec;
  signing: { SigningAlgorithm: SigningAlgorithmSpec; MessageType: MessageType };
  addressOf(key: JsonWebKey): string;
  /** As a `Signer` gives it, or nothing if that address did not sign these bytes. Throws if it is malformed. */
  checked(answer: Uint8Array, bytes: Uint8Array, address: string): Uint8Array | undefined;
}

const bytesOf = (coordinate = ""): Buffer => Buffer.from(coordinate, "base64url");

export const CURVES: Readonly<Record<Family, Curve>> = {
  evm: {
    keySpec: "ECC_SECG_P256K1",
    // A digest is signed as it is, so Keccak's will do in place of SHA-256's.
    signing: { SigningAlgorithm: "ECDSA_SHA_256", MessageType: "DIGEST" },
    addressOf: ({ x, y }) => computeAddress(concat(["0x04", bytesOf(x), bytesOf(y)])),
    checked(der, digest, address) {
      const signature = secp256k1.Signature.fromBytes(der, "der");
      // KMS gives either s, and no recovery bit. Ethereum takes only the lower (EIP-2).
      const s = signature.hasHighS() ? secp256k1.Point.Fn.neg(signature.s) : signature.s;
      return [27, 28]
        .map((v) => Buffer.concat([toWords([signature.r, s]), Uint8Array.of(v)]))
        .find((it) => recoverAddress(digest, `0x${it.toString("hex")}`) === address);
    },
  },
  solana: {
    keySpec: "ECC_NIST_EDWARDS25519",
    // ED25519_PH_SHA_512 is another scheme, which Solana refuses.
    signing: { SigningAlgorithm: "ED25519_SHA_512", MessageType: "RAW" },
    addressOf: ({ x }) => bs58.encode(bytesOf(x)),
    checked: (signature, message, address) =>
      ed25519.verify(signature, message, bs58.decode(address), { zip215: false }) ? signature : undefined,
  },
};

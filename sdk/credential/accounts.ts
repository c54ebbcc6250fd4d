// The seeds of programs/credential/src/state.rs.
import { numberToBytesBE } from "@noble/curves/utils.js";
import { PublicKey } from "@solana/web3.js";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { fromHex, toWords, ZERO_HASH } from "../crypto/bytes.ts";

export function configAddress(chain: SolanaChain): string {
  return chain.program("credential").derive("config");
}

export function issuerAddress(chain: SolanaChain, issuer: string): string {
  return chain.program("credential").derive("issuer", new PublicKey(issuer));
}

export function revocationAddress(chain: SolanaChain, issuer: string, revision: number): string {
  return chain.program("credential").derive("revocation", new PublicKey(issuer), numberToBytesBE(revision, 4));
}

export function requestAddress(chain: SolanaChain, requestId: string): string {
  return chain.program("credential").derive("request", fromHex(requestId));
}

export function passAddress(chain: SolanaChain, requestId: string, account: string): string {
  return chain.program("credential").derive("pass", fromHex(requestId), new PublicKey(account));
}

/** @param keyId The request's own key, if it has one. */
export function nullifierAddress(chain: SolanaChain, nullifier: bigint, keyId: string = ZERO_HASH): string {
  return chain.program("credential").derive("nullifier", fromHex(keyId), toWords([nullifier]));
}

/** The crate's `Evidence`, in its order. */
export function evidenceAccounts(
  chain: SolanaChain,
  requestId: string,
  { issuer, revision }: { issuer: string; revision: number },
): Record<"config" | "request" | "issuerRecord" | "revocation", string> {
  return {
    config: configAddress(chain),
    request: requestAddress(chain, requestId),
    issuerRecord: issuerAddress(chain, issuer),
    revocation: revocationAddress(chain, issuer, revision),
  };
}

import { PublicKey } from "@solana/web3.js";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { fromHex, type Hex, keccak } from "../crypto/bytes.ts";

// The seeds of programs/verifier/src/state.rs.

export function keyAddress(chain: SolanaChain, keyId: Hex): string {
  return chain.program("verifier").derive("key", fromHex(keyId));
}

export function statementAddress(chain: SolanaChain, statementId: Hex): string {
  return chain.program("verifier").derive("statement", fromHex(statementId));
}

export function recordAddress(chain: SolanaChain, statementId: Hex, recorder: string): string {
  return chain.program("verifier").derive("record", fromHex(statementId), new PublicKey(recorder));
}

export function nameAddress(chain: SolanaChain, name: string): string {
  return chain.program("verifier").derive("name", fromHex(keccak(new TextEncoder().encode(name))));
}

export function bufferAddress(chain: SolanaChain, owner: string, id: Hex): string {
  return chain.program("verifier").derive("buffer", new PublicKey(owner), fromHex(id));
}

import { PublicKey } from "@solana/web3.js";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { fromHex, type Hex } from "../crypto/bytes.ts";

// The seeds of programs/vault/src/state.rs.

function derive(chain: SolanaChain, prefix: string, ...addresses: string[]): string {
  return chain.program("vault").derive(prefix, ...addresses.map((address) => new PublicKey(address)));
}

export function vaultAddress(chain: SolanaChain, owner: string, token: string): string {
  return derive(chain, "vault", owner, token);
}

export function tokensAddress(chain: SolanaChain, vault: string): string {
  return derive(chain, "tokens", vault);
}

export function scratchAddress(chain: SolanaChain, vault: string): string {
  return derive(chain, "unwrap", vault);
}

export function approvalAddress(chain: SolanaChain, owner: string, token: string, operator: string): string {
  return derive(chain, "approval", owner, token, operator);
}

export function lockAddress(chain: SolanaChain, approval: string, lockId: Hex): string {
  return chain.program("vault").derive("lock", new PublicKey(approval), fromHex(lockId));
}

export function sessionAddress(chain: SolanaChain, owner: string, sessionKey: string): string {
  return derive(chain, "session", owner, sessionKey);
}

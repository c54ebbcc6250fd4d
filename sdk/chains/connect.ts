import { Keypair } from "@solana/web3.js";
import bs58 from "bs58";
import { toHex } from "../crypto/bytes.ts";
import type { Deployment, Family } from "../deployment/manifest.ts";
import { modules } from "../modules/list.ts";
import type { Chain, Wallet } from "./chain.ts";
import { EvmChain } from "./evm/chain.ts";
import { evmSigner, evmWallet } from "./evm/wallet.ts";
import { jsonRpc, type Rpc } from "./rpc.ts";
import { SolanaChain } from "./solana/chain.ts";
import { solanaKeypair, solanaWallet } from "./solana/wallet.ts";

/** @param node Its URL, or a function that makes the calls. */
export function connect(deployment: Deployment, node: string | Rpc): Chain {
  const Adapter = { evm: EvmChain, solana: SolanaChain }[deployment.family];
  return new Adapter(deployment, typeof node === "string" ? jsonRpc(node, deployment.name) : node, modules);
}

/** A wallet around a secret key that this process holds. */
export function keyWallet({ family, chainId }: Deployment, rpcUrl: string, secretKey: string): Wallet {
  return family === "evm" ? evmWallet(evmSigner(secretKey, rpcUrl, chainId)) : solanaWallet(solanaKeypair(secretKey));
}

/** A secret key as that family's wallets import it: from 32 bytes of seed, or a new one. */
export function secretKey(family: Family, seed: Uint8Array = crypto.getRandomValues(new Uint8Array(32))): string {
  return family === "evm" ? toHex(seed) : bs58.encode(Keypair.fromSeed(seed).secretKey);
}

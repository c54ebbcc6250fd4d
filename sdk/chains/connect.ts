import { modulesOf } from "../app/module.ts";
import type { Deployment, Family } from "../deployment/manifest.ts";
import type { Modules } from "../modules/module.ts";
import type { Chain, Wallet } from "./chain.ts";
import { EvmChain } from "./evm/chain.ts";
import { steadyEvm } from "./evm/steady.ts";
import { evmSigner, evmWallet } from "./evm/wallet.ts";
import { FAMILIES } from "./families.ts";
import { jsonRpc, type Rpc } from "./rpc.ts";
import { SolanaChain } from "./solana/chain.ts";
import { solanaKeypair } from "./solana/key.ts";
import { steadySolana } from "./solana/steady.ts";
import { solanaWallet } from "./solana/wallet.ts";

interface Adapter {
  Chain: new (deployment: Deployment, rpc: Rpc, modules: Modules) => Chain;
  steady(rpc: Rpc): Rpc;
  keyWallet(secretKey: string, rpcUrl: string, chainId: string): Wallet;
}

const ADAPTERS: Record<Family, Adapter> = {
  evm: { Chain: EvmChain, steady: steadyEvm, keyWallet: (...given) => evmWallet(evmSigner(...given)) },
  solana: {
    Chain: SolanaChain,
    steady: steadySolana,
    keyWallet: (secretKey) => solanaWallet(solanaKeypair(secretKey)),
  },
};

/**
 * @param node Its URL, or a function that makes the calls.
 * @param modules By default, those of this package. The deployment's apps are added to them.
 */
export function connect(deployment: Deployment, node: string | Rpc, modules?: Modules): Chain {
  const rpc = typeof node === "string" ? jsonRpc(node, deployment.name) : node;
  return connectThrough(deployment, ADAPTERS[deployment.family].steady(rpc), modules);
}

/** For calls that go through another `Chain`, which already keeps a pool's answers in order. */
export function connectThrough(deployment: Deployment, rpc: Rpc, modules?: Modules): Chain {
  return new ADAPTERS[deployment.family].Chain(deployment, rpc, modulesOf(deployment, modules));
}

/** A wallet around a secret key that this process holds. */
export function keyWallet({ family, chainId }: Deployment, rpcUrl: string, secretKey: string): Wallet {
  return ADAPTERS[family].keyWallet(secretKey, rpcUrl, chainId);
}

/** A secret key as that family's wallets import it: from 32 bytes of seed, or a new one. */
export function secretKey(family: Family, seed: Uint8Array = crypto.getRandomValues(new Uint8Array(32))): string {
  return FAMILIES[family].secretKey(seed);
}

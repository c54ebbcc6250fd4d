// What the applications' stories share. One issuer is on every network, so that a policy is compiled only once.
import type { Wallet } from "../../sdk/chains/chain.ts";
import type { Registry } from "../../sdk/credential/credential.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { randomNonce } from "../../sdk/parsing/schema.ts";
import type { Stage } from "./stage.ts";

export interface Issuer {
  key: CredentialKey;
  registries: Registry[];
  walletOn(stage: Stage): Wallet;
}

export async function openIssuer(stages: Stage[], name: string): Promise<Issuer> {
  const [key, wallets] = [new CredentialKey(), new Map<Stage, Wallet>()];
  for (const stage of stages) {
    const wallet = await stage.actor(name);
    await stage.show(stage.client.send(wallet, "credential/add-key", key.registration));
    wallets.set(stage, wallet);
  }
  const registries = [...wallets].map(([{ info }, { address }]) => ({ network: info.name, issuer: address }));
  return { key, registries, walletOn: (stage) => wallets.get(stage) as Wallet };
}

/** Each run has new issuers, and a stored policy never changes. */
export const newNamespace = (story: string): string => `demo.${story}.${randomNonce().slice(-8)}`;

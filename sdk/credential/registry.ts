// On the EVM, an upgrade leaves issuers and requests in the first contract, which the new one reads. So ids and scopes
// stay as they are, and one revocation reaches the readers of both.
import type { EvmChain, EvmStep } from "../chains/evm/chain.ts";
import type { Deployment } from "../deployment/manifest.ts";
import { deploymentBefore } from "../deployment/revisions.ts";
import { evmStep } from "./step.ts";

/** The deployment in which `credential` is the contract or program that keeps issuers and requests. */
export function registryOf(deployment: Deployment): Deployment {
  const place = (deployment.earlier ?? []).findLastIndex(({ contracts }) => contracts.credential);
  return place < 0 ? deployment : deploymentBefore(deployment, place);
}

/** A call that changes an issuer or sets a request. */
export function registryStep(chain: EvmChain, summary: string, name: string, ...args: unknown[]): EvmStep[] {
  return evmStep(chain.generations("credential").at(-1) as EvmChain, summary, name, ...args);
}

/** A replaced contract keeps no trace of a key that is retired and added again, so the new one is told of both. */
export function endingPasses(chain: EvmChain, keyId: string): EvmStep[] {
  if (chain.generations("credential").length === 1) return [];
  return evmStep(chain, `End for good any pass that was given so far under the key ${keyId}`, "endPasses", keyId);
}

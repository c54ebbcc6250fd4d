import { fetchCredentialKeyId } from "../../sdk/credential/state.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { fetchPaymentKeyId } from "../../sdk/orderbook/state.ts";
import { MODULE_CODE } from "../contracts/catalogue.ts";
import type { TargetOptions } from "./target.ts";

export type ModuleName = keyof typeof MODULE_CODE;

export interface DeployOptions extends TargetOptions {
  /** Holds the manifests, and the proving keys that they share. */
  dir: string;
  modules?: ModuleName[];
  keys?: string[];
  ptau?: string[];
  /** Who may mint it, or true for the deployer. */
  testToken?: string | true;
  wrappedNative?: string;
  upgrade?: boolean;
  /** An address, or "none". */
  authority?: string;
  /** In micro-lamports a compute unit. */
  priorityFee?: number;
  dryRun?: boolean;
}

/** The circuit whose key each module registers, under the circuit's name. */
export const CIRCUIT_OF: Partial<Record<ModuleName, string>> = {
  verifier: "threshold",
  credential: "credential",
  orderbook: "payment",
  rollup: "rollup",
};

/** These hold their circuit's key for good. */
export const KEY_HOLDERS = { credential: fetchCredentialKeyId, orderbook: fetchPaymentKeyId } as const;

/** The id of the key that a module is to hold, if it holds one. */
export function heldKeyId({ circuits }: Pick<Manifest, "circuits">, module: ModuleName): Hex | undefined {
  return module in KEY_HOLDERS ? (circuits[CIRCUIT_OF[module] as string]?.keyId as Hex) : undefined;
}

/**
 * In the order of deployment. Every module but the vault reads its keys from the verifier, and the order book asks the
 * credential module about buyers.
 */
export function withDependencies(chosen: readonly string[]): ModuleName[] {
  const needed = new Set(chosen);
  if (chosen.some((name) => name !== "vault")) needed.add("verifier");
  if (needed.has("orderbook")) needed.add("credential");
  return (Object.keys(MODULE_CODE) as ModuleName[]).filter((name) => needed.has(name));
}

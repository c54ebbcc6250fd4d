import type { TargetOptions } from "./target.ts";

export interface DeployOptions extends TargetOptions {
  /** Holds the manifests, and the proving keys that they share. */
  dir: string;
  modules?: string[];
  /** App files, or their folders. */
  app?: string[];
  keys?: string[];
  ptau?: string[];
  /** Who may mint it, or true for the deployer. */
  testToken?: string | true;
  wrappedNative?: string;
  upgrade?: boolean;
  /** Upgrade though what the users of an old program need to get out cannot be saved. */
  allowLostHistory?: boolean;
  /** An address, or "none". */
  authority?: string;
  /** In micro-lamports a compute unit. */
  priorityFee?: number;
  dryRun?: boolean;
}

import type { RelayerContext } from "../../relayer/context.ts";
import type { Config } from "../../relayer/settings/core.ts";
import type { Wallet } from "../../sdk/chains/chain.ts";
import type { EvmChain } from "../../sdk/chains/evm/chain.ts";
import type { SolanaChain } from "../../sdk/chains/solana/chain.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import type { Manifest, Token } from "../../sdk/deployment/manifest.ts";
import type { AppSource } from "../../toolchain/app/read.ts";
import type { Artifact } from "../../toolchain/contracts/artifact.ts";
import type { Story } from "../demo/story.ts";
import type { DeployOptions } from "../deploy/request.ts";
import type { Target } from "../deploy/target.ts";
import type { LocalDeployment } from "../dev/local-network.ts";

/** A contract that a module's own contract stands on. */
export interface Prerequisite {
  artifact(): Artifact;
  /** The address of one that the chain has already, which is then not deployed. */
  find?(chain: EvmChain, target: Target, options: DeployOptions): Promise<string | undefined>;
  /** If it is a token: how the manifest lists it. */
  token?: Omit<Token, "address">;
}

export interface ModuleContract {
  artifact(): Artifact;
  /** By name. */
  prerequisites?: Record<string, Prerequisite>;
  /**
   * The constructor's.
   * @param addresses By name, of the modules that it needs and of its prerequisites. Under its own name is the
   * contract that an upgrade replaces, and on a first deployment nothing.
   * @param keyId Of its circuit's key, if it holds one.
   */
  args?(addresses: Record<string, string>, keyId: Hex | undefined): unknown[];
}

export interface Upgrade {
  manifest: Manifest;
  rpcUrl: string;
  options: DeployOptions;
  onProgress(line: string): void;
}

export interface ModuleProgram {
  /** Of the shipped binary, from the package's folder. */
  path: string;
  /** Must do nothing if it was done before. */
  initialize?(chain: SolanaChain, deployer: Wallet, module: string, keyId: Hex | undefined): Promise<void>;
  /**
   * Saves what the users of an earlier revision will need. It runs before an upgrade sends anything, so that it can
   * refuse, and again once the program is replaced, since the old one could be used until then.
   */
  saveAtUpgrade?(chain: SolanaChain, upgrade: Upgrade): Promise<void>;
  /** Those that the manifest lists with it. */
  tokens?: Token[];
}

/** What `proofrail dev` says of a seed. */
export interface Seeded {
  /** With `--json`, more fields of the network. */
  fields: Record<string, string>;
  line: string;
}

/**
 * A module, as the deployer knows it. A fresh clone reads these to write the ABIs that the SDK's modules import, so a
 * descriptor loads those only when it runs, with `import()`.
 */
export interface DeployerModule {
  contract?: ModuleContract;
  program?: ModuleProgram;
  /** In place of those two, for a user's app. */
  app?: AppSource;
  /** What `dev` makes on a local chain for a newcomer to try. It runs at every start. */
  seed?(network: LocalDeployment, relayer: RelayerContext): Promise<Seeded>;
  /** What `dev` sets where the user did not, while it serves only its own chains. */
  localSettings?(config: Config): Partial<Config>;
  /** For `proofrail demo`. */
  story?(): Promise<Story>;
}

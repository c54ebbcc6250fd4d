import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { initializeModule } from "../deploy/solana/initialize.ts";
import { LOCAL_VALIDATOR_KEY } from "../dev/accounts.ts";
import type { DeployerModule } from "./module.ts";

export const stateRoot: DeployerModule = {
  contract: {
    artifact: () => readArtifact("contracts/state-root/StateRoot"),
    args: ({ verifier }) => [verifier],
  },
  program: { path: "programs/bin/state_root.so", initialize: initializeModule },
  localSettings: ({ validator }) => ({ validator: { ...validator, key: validator.key ?? LOCAL_VALIDATOR_KEY } }),
  story: async () => (await import("../demo/state-root.ts")).stateRootStory,
};

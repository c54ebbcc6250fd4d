import { POSEIDON, readArtifact } from "../../toolchain/contracts/artifact.ts";
import { initializeModule } from "../deploy/solana/initialize.ts";
import type { DeployerModule } from "./module.ts";

export const rollup: DeployerModule = {
  contract: {
    artifact: () => readArtifact("contracts/rollup/Rollup"),
    prerequisites: { poseidon: { artifact: () => POSEIDON } },
    args: ({ verifier, poseidon }) => [verifier, poseidon],
  },
  program: {
    path: "programs/bin/rollup.so",
    initialize: initializeModule,
    saveAtUpgrade: async (...given) =>
      (await import("../deploy/solana/retiring-rollups.ts")).saveRetiringRollups(...given),
  },
  seed: async (...given) => (await import("../dev/local-rollup.ts")).provideRollup(...given),
  story: async () => (await import("../demo/rollup.ts")).rollupStory,
};

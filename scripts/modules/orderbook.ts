import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { initializeModule } from "../deploy/solana/initialize.ts";
import type { DeployerModule } from "./module.ts";

export const orderbook: DeployerModule = {
  contract: {
    artifact: () => readArtifact("contracts/orderbook/Orderbook"),
    args: ({ verifier, credential }, keyId) => [verifier, keyId, credential],
  },
  program: { path: "programs/bin/orderbook.so", initialize: initializeModule },
  story: async () => (await import("../demo/orderbook.ts")).orderbookStory,
};

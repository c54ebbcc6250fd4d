import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import type { DeployerModule } from "./module.ts";

export const verifier: DeployerModule = {
  contract: { artifact: () => readArtifact("contracts/verifier/Verifier") },
  program: { path: "programs/bin/verifier.so" },
  story: async () => (await import("../demo/verifier.ts")).verifierStory,
};

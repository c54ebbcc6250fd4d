import { ZeroAddress } from "ethers";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { initializeModule } from "../deploy/solana/initialize.ts";
import type { DeployerModule } from "./module.ts";

export const credential: DeployerModule = {
  contract: {
    artifact: () => readArtifact("contracts/credential/Credential"),
    args: ({ verifier, credential: replaced }, keyId) => [verifier, keyId, replaced ?? ZeroAddress],
  },
  program: { path: "programs/bin/credential.so", initialize: initializeModule },
  localSettings: ({ credentials }) => ({
    credentials: {
      ...credentials,
      trustsAnyIssuer: credentials.trustsAnyIssuer ?? credentials.trustedIssuers.length === 0,
    },
  }),
  story: async () => (await import("../demo/credential.ts")).credentialStory,
};

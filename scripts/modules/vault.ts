import { WRAPPED_SOL } from "../../sdk/tokens/spl.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import type { DeployerModule, Prerequisite } from "./module.ts";

const WRAPPED_ETHER: Prerequisite = {
  artifact: () => readArtifact("contracts/tokens/WrappedEther"),
  find: async (...given) => (await import("../deploy/evm/wrapped.ts")).findWrapped(...given),
  token: { symbol: "WETH", decimals: 18 },
};

export const vault: DeployerModule = {
  contract: {
    artifact: () => readArtifact("contracts/vault/Vault"),
    prerequisites: { weth: WRAPPED_ETHER },
    args: ({ weth }) => [weth],
  },
  program: { path: "programs/bin/vault.so", tokens: [{ symbol: "WSOL", decimals: 9, address: WRAPPED_SOL }] },
  story: async () => (await import("../demo/vault.ts")).vaultStory,
};

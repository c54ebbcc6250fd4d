import { fileURLToPath } from "node:url";
import { configVariable, defineConfig } from "hardhat/config";
import { PRESETS } from "./scripts/deploy/networks.ts";

// The compiler comes from the `solc` package, so a build downloads nothing.
const compiler = {
  version: "0.8.39",
  path: fileURLToPath(import.meta.resolve("solc/soljson.js")),
  settings: { evmVersion: "cancun", viaIR: true, optimizer: { enabled: true, runs: 10_000 } },
};

const presets = Object.entries(PRESETS)
  .filter(([, { family }]) => family === "evm")
  .map(([name, { chainId, rpcUrl }]) => [
    name,
    {
      type: "http",
      url: process.env.PROOFRAIL_RPC_URL || rpcUrl,
      chainId: Number(chainId),
      accounts: [configVariable("PROOFRAIL_SECRET_KEY")],
    },
  ]);

export default defineConfig({
  solidity: { profiles: { default: compiler, production: compiler } },
  paths: {
    // Not the ballot, which is a project of its own.
    sources: ["contracts", "examples/margin-venue", "examples/threshold-gate", "test/contracts"],
    tests: { solidity: "test/solidity" },
  },
  networks: {
    "evm-local": { type: "http", url: "http://127.0.0.1:8545", chainId: 31337 },
    ...Object.fromEntries(presets),
  },
});

import { fileURLToPath } from "node:url";
import { defineConfig } from "hardhat/config";

// The compiler comes from the `solc` package, so a build downloads nothing.
const compiler = {
  version: "0.8.39",
  path: fileURLToPath(import.meta.resolve("solc/soljson.js")),
  settings: { evmVersion: "cancun", viaIR: true, optimizer: { enabled: true, runs: 10_000 } },
};

export default defineConfig({
  solidity: { profiles: { default: compiler, production: compiler } },
  paths: { sources: ["contracts", "examples", "test/contracts"], tests: { solidity: "test/solidity" } },
  networks: { "evm-local": { type: "http", url: "http://127.0.0.1:8545", chainId: 31337 } },
});

import { existsSync } from "node:fs";
import { join } from "node:path";
import { ZeroAddress } from "ethers";
import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import { connect, keyWallet } from "../../sdk/chains/connect.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { MANIFEST_VERSION, type Manifest, readManifest } from "../../sdk/deployment/manifest.ts";
import { failure } from "../../sdk/errors.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { type Artifact, POSEIDON } from "../../toolchain/contracts/artifact.ts";
import type { MODULE_CODE } from "../contracts/catalogue.ts";
import { circuitFolder } from "../deploy/circuits.ts";
import { publishKey } from "../deploy/publish-key.ts";
import { CIRCUIT_OF, heldKeyId, KEY_HOLDERS } from "../deploy/request.ts";
import { initializeModule } from "../deploy/solana/initialize.ts";
import { fundAccounts, type LocalNetwork, provideModule } from "./local-network.ts";
import { provideTokens } from "./local-tokens.ts";

/** Deploys what the local chain lacks, and writes `folder/NAME.json`. It picks up wherever it was cut off. */
export async function deployLocally(
  network: LocalNetwork,
  folder: string,
  circuits: Record<string, CircuitFiles>,
): Promise<Manifest> {
  const { name, family, rpcUrl, accounts } = network;
  const path = join(folder, `${name}.json`);
  const blank = { name, family, chainId: "", contracts: {}, tokens: [] };
  const chainId = await connect(blank, rpcUrl).identity();
  const saved = existsSync(path) ? readJsonFile(path, readManifest) : undefined;
  const earlier = saved?.chainId === chainId ? saved : { ...blank, chainId, startBlock: 0 };

  const before = connect(earlier, rpcUrl);
  await fundAccounts(before, accounts);
  const tokens = await provideTokens(before, network);
  const keys = Object.entries(circuits).map(([circuit, { manifest }]) => [
    circuit,
    { keyId: manifest.keyId, setup: manifest.setup, folder: circuitFolder(circuit) },
  ]);
  const manifest: Manifest = {
    formatVersion: MANIFEST_VERSION,
    ...earlier,
    contracts: { ...earlier.contracts },
    tokens,
    isTestnet: true,
    circuits: Object.fromEntries(keys),
  };
  const provide = async (module: keyof typeof MODULE_CODE, ...args: (string | Artifact)[]): Promise<string> => {
    const address = await provideModule(before, network, module, ...args);
    manifest.contracts[module] = address;
    writeJsonFile(path, manifest);
    return address;
  };

  const verifier = await provide("verifier");
  await provide("vault", tokens[1].address);
  const deployer = keyWallet(manifest, rpcUrl, accounts.deployer.secretKey);
  for (const [circuit, files] of Object.entries(circuits))
    await publishKey(connect(manifest, rpcUrl), deployer, circuit, files);

  const gateKeyId = heldKeyId(manifest, "credential");
  const gate = gateKeyId ? await provide("credential", verifier, gateKeyId) : ZeroAddress;
  await provide("orderbook", verifier, heldKeyId(manifest, "orderbook") as Hex, gate);
  await provide("state-root", verifier);
  await provide("rollup", verifier, POSEIDON);
  const chain = connect(manifest, rpcUrl);
  const configured = (["credential", "orderbook", "state-root", "rollup"] as const).filter(
    (it) => manifest.contracts[it],
  );
  await chain.match<Promise<unknown>>({
    evm: async () => {},
    solana: (solana) =>
      Promise.all(configured.map((it) => initializeModule(solana, deployer, it, heldKeyId(manifest, it)))),
  });
  for (const module of Object.keys(KEY_HOLDERS) as (keyof typeof KEY_HOLDERS)[]) {
    const keyId = heldKeyId(manifest, module);
    if (!keyId || (await KEY_HOLDERS[module](chain)) === keyId) continue;
    const cause = `is not the key that the ${module} module on ${name} was deployed with`;
    const dir = join(folder, circuitFolder(CIRCUIT_OF[module] as string));
    throw failure("invalid_circuit", `${dir}: ${cause}; restore it, or use a new --data-dir`);
  }
  return manifest;
}

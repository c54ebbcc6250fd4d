import { existsSync } from "node:fs";
import { join } from "node:path";
import { CIRCUIT_FILES, readCircuitFolder } from "../../relayer/circuit-folder.ts";
import { readJsonFile, writeJsonFile } from "../../relayer/files.ts";
import type { Hex } from "../../sdk/bytes.ts";
import type { Chain, Wallet } from "../../sdk/chains/chain.ts";
import { connect, keyWallet } from "../../sdk/chains/connect.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { failure } from "../../sdk/errors.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { MANIFEST_VERSION, type Manifest, readManifest } from "../../sdk/manifest.ts";
import { fetchPaymentKeyId } from "../../sdk/orderbook/state.ts";
import { prepareAction } from "../../sdk/perform.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { keyInZkey } from "../../sdk/proving/zkey.ts";
import { keyAddress } from "../../sdk/verifier/addresses.ts";
import { fetchName } from "../../sdk/verifier/state.ts";
import { type Artifact, POSEIDON } from "../contracts/artifact.ts";
import type { MODULE_CODE } from "../contracts/catalogue.ts";
import { initializeProgram } from "../deploy/solana.ts";
import { packagePath } from "../paths.ts";
import { fundAccounts, type LocalNetwork, provideModule } from "./local-network.ts";
import { provideTokens } from "./local-tokens.ts";

/** The deployments' circuits, by name. Keys that are there are never made again. */
export async function provideCircuits(
  folder: string,
  names: string[],
  onProgress: (line: string) => void,
): Promise<Record<string, CircuitFiles>> {
  const circuits: Record<string, CircuitFiles> = {};
  for (const name of names) {
    const dir = join(folder, "circuits", name);
    if (!existsSync(join(dir, CIRCUIT_FILES.manifest))) {
      const { setupCircuit } = await import("../circuits/setup.ts");
      await setupCircuit(packagePath("circuits", `${name}.circom`), dir, { onProgress });
    }
    circuits[name] = readCircuitFolder(dir);
  }
  return circuits;
}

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
    { keyId: manifest.keyId, setup: manifest.setup, folder: `circuits/${circuit}` },
  ]);
  const manifest: Manifest = {
    formatVersion: MANIFEST_VERSION,
    ...earlier,
    contracts: { ...earlier.contracts },
    tokens,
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

  const keyId = manifest.circuits.payment?.keyId as Hex;
  await provide("orderbook", verifier, keyId);
  await provide("state-root", verifier);
  await provide("rollup", verifier, POSEIDON);
  const chain = connect(manifest, rpcUrl);
  await chain.match<Promise<unknown>>({
    evm: async () => {},
    solana: (solana) =>
      Promise.all([
        initializeProgram(solana, deployer, "orderbook", {
          accounts: { storedKey: keyAddress(solana, keyId) },
          args: { keyId },
        }),
        initializeProgram(solana, deployer, "state-root"),
        initializeProgram(solana, deployer, "rollup"),
      ]),
  });
  if ((await fetchPaymentKeyId(chain)) !== keyId) {
    const cause = `is not the key that the order book on ${name} was deployed with`;
    throw failure(
      "invalid_circuit",
      `${join(folder, "circuits/payment")}: ${cause}; restore it, or use a new --data-dir`,
    );
  }
  return manifest;
}

async function publishKey(chain: Chain, wallet: Wallet, name: string, { manifest, zkey }: CircuitFiles): Promise<void> {
  const [from, { keyId }] = [wallet.address, manifest];
  const entry = await fetchName(chain, name);
  if (entry?.keyId === keyId) return;
  const registration = await prepareAction(chain, "verifier/register", { from, key: writeKey(keyInZkey(zkey)) });
  await sendAll(chain, wallet, registration.transactions);
  // The deployer's key is public, so someone may have given the name away.
  if (entry && entry.owner !== from) return;
  await sendAll(chain, wallet, (await prepareAction(chain, "verifier/set-name", { from, name, keyId })).transactions);
}

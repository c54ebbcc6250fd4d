import { randomInt } from "node:crypto";
import { readFileSync } from "node:fs";
import { ContractFactory } from "ethers";
import { packagePath } from "../../host/paths.ts";
import { SCOPES } from "../../relayer/modules.ts";
import { senderSchema } from "../../relayer/settings/network.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { checkPrepared } from "../../sdk/client/check-prepared.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { prepareAction } from "../../sdk/modules/perform.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { QUICK } from "../relayer/sender/rig.ts";
import { SAMPLER } from "../support/chains.ts";
import { testDatabase } from "../support/database.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { relayerOn, settings } from "../support/relayer.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

export const artifact = () => readArtifact("test/contracts/Sampler");
export const idl = () => JSON.parse(readFileSync(packagePath("test/programs/bin/sampler.idl.json"), "utf8"));

/** As snarkjs writes one. The sampler only echoes it. */
export const proof = trapdoorKey(1).prove();

const MOODS = ["Calm", "Failing", "Poor"];

/** The manifest of a deployment that has the verifier and the sampler, whose `act` is sponsored. */
export async function samplerOn(on) {
  await on.open();
  const [director, startBlock] = [await on.actor(), await on.chain.head()];
  const [address, app] = await on.chain.match({
    async evm() {
      const { abi, bytecode } = artifact();
      const contract = await new ContractFactory(abi, bytecode, on.signer(director)).deploy();
      await on.client.waitFor(contract.deploymentTransaction().hash);
      return [await contract.getAddress(), { abi }];
    },
    solana: async () => [SAMPLER, { idl: idl() }],
  });
  const manifest = {
    ...on.manifest,
    startBlock,
    contracts: { verifier: on.manifest.contracts.verifier, sampler: address },
    apps: { sampler: { ...app, sponsor: { act: { once: ["stage", "nullifier"] } } } },
  };
  const chain = connect(manifest, on.rpcUrl);
  async function setMood(stage, name) {
    const mood = on.family === "evm" ? MOODS.indexOf(name) : name;
    const fields = { from: director.address, stage, mood };
    // The check also makes it unlike an earlier one under the same blockhash.
    const { transactions } = await checkPrepared(
      chain,
      "sampler/set-mood",
      fields,
      await prepareAction(chain, "sampler/set-mood", fields),
    );
    await sendAll(chain, director, transactions);
  }
  /** The fields of an `act` in a scene that no other test uses. */
  async function scene(mood = "Calm") {
    const stage = randomInt(2 ** 40);
    await setMood(stage, mood);
    return { stage, nullifier: 1, proof, note: "" };
  }
  return { manifest, chain, setMood, scene };
}

/** A relayer with a new fee key, behind a proxy. The caller stops it. */
export async function relayerFor(on, manifest, { sender, faults = {}, config, database } = {}) {
  const [feeKey, proxy] = [await on.actor(), await faultProxy(on.rpcUrl, faults)];
  const terms = senderSchema(".", {}).parse({ feeKeys: [feeKey.secret], ...QUICK[on.name], ...QUICK.pace, ...sender });
  const relayer = await relayerOn(database ?? (await testDatabase()), {
    roles: ["api", "sender", "indexer"],
    access: { ...settings().access, anonymous: [...SCOPES] },
    networks: [{ manifest, rpcUrl: proxy.url, publicRpcUrl: on.rpcUrl, sender: terms }],
    ...config,
  });
  const client = new RelayerClient(relayer.url).network(on.name, { deployment: manifest, node: on.rpcUrl });
  return {
    ...relayer,
    client,
    proxy,
    feeKey: feeKey.address,
    sponsored: async (fields) => client.relayer.waitForJob(await client.relay("sampler/act", fields)),
  };
}

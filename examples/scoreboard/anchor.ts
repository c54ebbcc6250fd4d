// Anchors a private score on each local chain. Arguments: the circuit's folder, and the relayer's URL.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { poseidon4 } from "poseidon-lite/poseidon4";
import { poseidon5 } from "poseidon-lite/poseidon5";
import {
  keyWallet,
  prove,
  RelayerClient,
  randomSalt,
  readCircuitManifest,
  releaseProver,
  secretKey,
  trackDomain,
} from "proofrail";

const [ROOT_TAG, PLAY_TAG] = [1, 2];
const PLAYS = [
  { team: 0, points: 2 },
  { team: 1, points: 3 },
];

const [folder = ".proofrail/scoreboard", url = "http://127.0.0.1:3000"] = process.argv.slice(2);
const file = (name: string): Buffer => readFileSync(join(folder, name));
const manifest = readCircuitManifest(JSON.parse(`${file("circuit.json")}`));
const circuit = { manifest, wasm: file("circuit.wasm"), zkey: file("circuit.zkey") };
const relayer = new RelayerClient(url);

for (const network of await relayer.networks()) {
  if (!network.faucet || !network.rpcUrl) continue;
  const client = relayer.network(network.name);
  const referee = keyWallet(network, network.rpcUrl, secretKey(network.family));
  await client.faucet(referee.address);

  const salt = randomSalt();
  const rootOf = (score: number[]): bigint => poseidon4([ROOT_TAG, salt, ...score]);
  let score = [0, 0];
  const { keyId } = await client.send(referee, "verifier/register", {
    key: JSON.parse(`${file("verification_key.json")}`),
  });
  const { trackId } = await client.send(referee, "state-root/open", { keyId, root: rootOf(score) });

  for (const [played, { team, points }] of PLAYS.entries()) {
    const next = score.map((had, i) => (i === team ? had + points : had));
    const domain = trackDomain(trackId, played + 1);
    const step = { newRoot: rootOf(next), data: poseidon5([PLAY_TAG, salt, domain, team, points]) };
    const { proof } = await prove(circuit, { ...step, domain, oldRoot: rootOf(score), salt, score, team, points });
    await relayer.waitForJob(await client.commitRoot(trackId, { ...step, proof }));
    score = next;
  }
  const { sequence, root } = await client.read("state-root/track", { trackId });
  console.log(
    `${network.name}: root ${sequence} of ${trackId} ${BigInt(root) === rootOf(score) ? "is" : "is not"} ${score.join(":")}`,
  );
}
await releaseProver();

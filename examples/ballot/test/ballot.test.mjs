// Runs the ballot on both local chains, with real proofs. `npm test` builds what has changed first.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, describe, it } from "node:test";
import { keyWallet, RelayerClient, randomSalt, releaseProver, secretKey } from "proofrail";
import { commitmentOf, proveVote, readTally, sendVote } from "../web/ballot.mjs";
import { localOrganiser } from "../web/organiser.mjs";

/** Starts `proofrail dev` on free ports, with chains that are thrown away afterwards. */
async function startDev() {
  const dataDir = mkdtempSync(join(tmpdir(), "ballot-"));
  const ports = ["--port", "0", "--evm-port", "0", "--solana-port", "0"];
  const args = ["dev", "--app", "proofrail.app.json", "--data-dir", dataDir, ...ports, "--json"];
  const child = spawn("proofrail", args, { stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(child, "close").finally(() => rmSync(dataDir, { recursive: true, force: true }));
  const failed = ended.then(() => Promise.reject(new Error("proofrail dev ended; its error is above")));
  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), failed]);
  return { url: JSON.parse(line).url, stop: () => child.kill("SIGINT") && ended };
}

describe("the ballot", () => {
  let dev;
  before(async () => {
    dev = await startDev();
  });
  after(() => Promise.all([dev?.stop(), releaseProver()]));

  for (const name of ["evm-local", "solana-local"]) {
    describe(name, () => {
      let client, network;
      before(async () => {
        client = new RelayerClient(dev.url).network(name);
        network = await client.info();
      });

      async function newVoter() {
        const secret = randomSalt();
        await client.send(localOrganiser(network), "ballot/add-voter", { commitment: commitmentOf(secret) });
        return secret;
      }

      it("counts a voter's first vote, and refuses their second", async () => {
        const [secret, before] = [await newVoter(), await readTally(client)];
        await sendVote(client, await proveVote(client, secret, 1));
        await assert.rejects(sendVote(client, await proveVote(client, secret, 0)), {
          code: /^(already_voted|duplicate_job)$/,
        });
        assert.deepEqual(await readTally(client), before.with(1, before[1] + 1));
      });

      it("refuses a vote whose choice was changed on the way", async () => {
        const vote = await proveVote(client, await newVoter(), 0);
        await assert.rejects(sendVote(client, { ...vote, choice: 1 }), { code: "invalid_proof" });
      });

      it("lets only the organiser add voters", async () => {
        const stranger = keyWallet(network, network.rpcUrl, secretKey(network.family));
        await client.faucet(stranger.address);
        await assert.rejects(client.send(stranger, "ballot/add-voter", { commitment: 1n }), { code: "not_organiser" });
      });
    });
  }
});

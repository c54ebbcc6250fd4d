// An app on a real validator, whose simulations and rent the relayer's sponsoring rests on.
import { join } from "node:path";
import { expect } from "chai";
import { commitmentOf, proveVote, readTally, sendVote } from "../../examples/ballot/web/ballot.mjs";
import { writeJsonFile } from "../../host/files.ts";
import { keyWallet } from "../../sdk/chains/connect.ts";
import { RelayerClient, randomSalt, releaseProver } from "../../sdk/index.ts";
import { ballotFile } from "../support/apps.ts";
import { scratchDir, startServer } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";
import { newDeployer } from "./deployer.ts";
import { realValidator } from "./validator.ts";

describe("the ballot, on a real validator", function () {
  this.timeout(900_000);
  let server;
  after(() => Promise.all([server?.signal("SIGINT"), releaseProver()]));

  it("is deployed and served, and a vote costs the fee key only its fee and its receipt's rent", async () => {
    const rpcUrl = await realValidator();
    const [organiser, feeKey] = await Promise.all([1, 2].map(() => newDeployer("solana", rpcUrl)));
    const { code, stderr } = await organiser.cli(["--app", ballotFile()]);
    expect(code, stderr).to.equal(0);
    expect(await organiser.differences()).to.deep.equal([]);

    const sender = { feeKeys: [feeKey.secret], feeCap: 10 ** 6, dailyBudget: 10 ** 9 };
    const [config, networks] = [join(scratchDir(), "config.json"), [{ manifest: organiser.path, rpcUrl, sender }]];
    writeJsonFile(config, { port: 0, access: { anonymous: ["read", "relay"] }, networks });
    server = await startServer(["serve", "--config", config, "--data-dir", scratchDir()]);
    const deployment = organiser.manifest();
    const client = new RelayerClient(server.url).network(deployment.name, { deployment, node: rpcUrl });
    const [wallet, secret] = [keyWallet(deployment, rpcUrl, organiser.secret), randomSalt()];
    await client.send(wallet, "ballot/add-voter", { commitment: commitmentOf(secret) });

    const [before, vote] = [await feeKey.balance(), await proveVote(client, secret, 1)];
    const { cost } = await sendVote(client, vote);
    const { address } = await client.read("ballot/receipt", { nullifier: vote.nullifier });
    expect(before - (await feeKey.balance())).to.equal(BigInt(cost.fee) + (await organiser.chain().balance(address)));
    await refused(sendVote(client, await proveVote(client, secret, 2)), "duplicate_job");
    expect(await readTally(client)).to.deep.equal([0, 1, 0]);
    const { items } = await client.events({ module: "ballot" });
    expect(items.map(({ name }) => name)).to.deep.equal(["VoterAdded", "Voted"]);
  });
});

import { once } from "node:events";
import { existsSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { expect } from "chai";
import { scratchConfig } from "../../scripts/dev/scratch-stack.ts";
import { keyWallet } from "../../sdk/chains/connect.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { sharedStack } from "../support/chains.ts";
import { expectUnusable, proofrail, scratchDir, startServer } from "../support/cli.ts";
import { testStack } from "../support/stack.ts";
import "../support/database.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

const flags = (dataDir, ports = {}) => [
  "dev",
  "--data-dir",
  dataDir,
  ...Object.entries({ "--port": 0, "--evm-port": 0, "--solana-port": 0, ...ports })
    .flat()
    .map(String),
];

function isListening(url) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1");
  return once(socket, "connect").then(
    () => Boolean(socket.destroy()),
    () => false,
  );
}

/** Records a new statement on each chain from a printed account, and gives the records. */
function recordOnBoth(dev) {
  return Promise.all(
    dev.networks.map(async ({ name, rpcUrl, accounts }) => {
      const [client, circuit] = [new RelayerClient(dev.url).network(name), trapdoorKey(1)];
      const wallet = keyWallet(await client.info(), rpcUrl, accounts[0].secretKey);
      const { keyId } = await client.send(wallet, "verifier/register", { key: circuit.key });
      const { statementId, transactions } = await client.send(wallet, "verifier/record", {
        keyId,
        proof: circuit.prove(),
        publicInputs: circuit.inputs,
      });
      return { name, sent: transactions[0], record: await client.read("verifier/record", { statementId }) };
    }),
  );
}

async function expectKept(dev, records) {
  for (const { name, sent, record } of records) {
    const client = new RelayerClient(dev.url).network(name);
    expect(await client.read("verifier/record", { statementId: record.statementId })).to.deep.equal(record);
    expect(await client.status(sent.hash)).to.deep.include({ events: sent.events, cost: sent.cost });
    expect(await client.read("verifier/name", { name: "threshold" })).to.include({ version: 1 });
  }
}

describe("proofrail dev", () => {
  it("stops everything at Ctrl-C, and keeps its records through that and through kill -9", async () => {
    const dataDir = scratchDir();
    const first = await startServer(flags(dataDir));
    const records = await recordOnBoth(first);
    expectUnusable(await proofrail(flags(dataDir)), /another Proofrail is running on this folder/);
    expect(await first.signal("SIGINT")).to.include({ code: 0 });
    for (const url of [first.url, ...first.networks.map(({ rpcUrl }) => rpcUrl)])
      expect(await isListening(url), url).to.equal(false);

    const second = await startServer(flags(dataDir));
    await expectKept(second, records);
    records.push(...(await recordOnBoth(second)));
    await second.signal("SIGKILL");

    const third = await startServer(flags(dataDir));
    await expectKept(third, records);
    expect(third.networks.map(({ contracts }) => contracts)).to.deep.equal(
      first.networks.map(({ contracts }) => contracts),
    );
    await third.signal("SIGINT");
  });

  it("has no open scopes and no public validator key, once it pays fees on a network that is not its own", async () => {
    const [own] = (await sharedStack()).context.config.networks;
    const networks = [{ ...own, faucet: undefined, manifest: { ...own.manifest, name: "elsewhere" } }];
    const stack = await testStack({ config: { ...scratchConfig(), roles: ["api"], networks } });
    const relayer = new RelayerClient(stack.url);
    const [{ scopes }, { address }] = await Promise.all([relayer.whoami(), relayer.request("/v1/validator")]).finally(
      stack.stop,
    );
    const { trustsAnyIssuer = false } = stack.context.config.credentials;
    expect([scopes, address, trustsAnyIssuer]).to.deep.equal([["read"], null, false]);
  });

  it("names a port that is in use, and changes nothing", async () => {
    const holder = createServer();
    await once(holder.listen(0, "127.0.0.1"), "listening");
    const [{ port }, dataDir] = [holder.address(), join(scratchDir(), "data")];
    try {
      for (const flag of ["--port", "--evm-port", "--solana-port"]) {
        expectUnusable(await proofrail(flags(dataDir, { [flag]: port })), new RegExp(`port ${port}.* is in use`));
      }
    } finally {
      holder.close();
    }
    expectUnusable(await proofrail(flags(dataDir, { "--port": "http" })), /--port.*from 0 to 65535/);
    expect(existsSync(dataDir)).to.equal(false);
  });
});

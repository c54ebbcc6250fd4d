import { join } from "node:path";
import { expect } from "chai";
import { writeJsonFile } from "../../host/files.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { evm, sharedStack } from "../support/chains.ts";
import { expectUnusable, proofrail, startServer } from "../support/cli.ts";
import { testStorage } from "../support/database.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";
import { statementsOn } from "../support/statements.ts";

describe("proofrail keys", () => {
  let options, feeKey;
  const keys = (...args) => inProcess(["keys", ...args, "--data-dir", "."], options);
  const serve = (env) =>
    startServer(["serve", "--port", "0", "--data-dir", "."], { ...options, env: { ...options.env, ...env } });

  before(evm.open);
  before(async () => {
    const { dataDir, env } = await testStorage();
    [options, feeKey] = [{ cwd: dataDir, env }, await evm.actor()];
    const sender = { feeKeys: ["env:FEE_KEY"], feeCap: "100000000000", dailyBudget: `${10n ** 18n}`, confirmations: 1 };
    const manifest = join((await sharedStack()).dataDir, "deployments/evm-local.json");
    writeJsonFile(join(dataDir, "proofrail.config.json"), { networks: [{ manifest, rpcUrl: evm.rpcUrl, sender }] });
  });

  it("makes, lists and revokes a key while `serve` runs, and lists it after `serve` was killed", async () => {
    const server = await serve({ FEE_KEY: feeKey.secret });
    const terms = ["--name", "Café «shop»", "--scopes", "relay,prove", "--budget", `evm-local=${10n ** 17n}`];
    const token = (await keys("create", ...terms)).stdout.trim();
    const fields = (await statementsOn(evm.client, await evm.actor()))();
    await refused(new RelayerClient(server.url).network(evm.name).relay("verifier/record", fields), "unauthenticated");
    const client = new RelayerClient(server.url, { token });
    const { cost } = await client.waitForJob(await client.network(evm.name).relay("verifier/record", fields));

    const list = async () => JSON.parse((await keys("list", "--json")).stdout).items;
    const [listed] = await list();
    expect(listed).to.deep.include({
      name: "Café «shop»",
      scopes: ["relay", "prove"],
      spentToday: { "evm-local": cost.fee },
    });
    expectUnusable(await keys("revoke", "nothing"), /no key with the id "nothing"/);
    expect((await proofrail(["keys", "revoke", listed.id, "--data-dir", "."], options)).stdout).to.match(/revoked\n$/);
    await refused(client.networks(), "unauthenticated");

    const [revoked, { stderr }] = [await list(), await server.signal("SIGKILL")];
    for (const secret of [token, feeKey.secret]) expect(stderr).to.not.include(secret);
    expect(await list()).to.deep.equal(revoked);
  });

  it("names what it cannot use", async () => {
    expectUnusable(await keys("create", "--name", "a", "--scopes", "admin"), /Expected some of read, relay/);
    expectUnusable(await keys("create", "--name", "a\nb"), /on one line/);
    expectUnusable(await keys("create", "--name", "a", "--budget", "mainnet=1"), /no network "mainnet"/);
    expectUnusable(await keys("create", "--name", "a", "--budget", "evm-local=0.5"), /base units/);
    expectUnusable(await inProcess(["serve", "--role", "cook"], options), /Expected some of api, indexer/);
    expectUnusable(
      await proofrail(["serve", "--port", "0", "--data-dir", "."], options),
      /feeKeys\.0.*"FEE_KEY" is not set/,
    );
  });
});

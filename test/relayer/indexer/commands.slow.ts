import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { chains, evm } from "../../support/chains.ts";
import { expectUnusable, proofrail, scratchDir, startServer } from "../../support/cli.ts";
import { isPostgres, testDatabase, testStorage } from "../../support/database.ts";
import { http } from "../../support/http.ts";
import { inProcess } from "../../support/in-process.ts";
import { refused } from "../../support/refusal.ts";
import { copyDeployed } from "../../support/stack.ts";
import { story } from "../../support/story.ts";
import { Rig, storedEvents } from "./rig.ts";

describe("the index of proofrail serve", () => {
  const step = story();
  let rigs, storage, run, serve;
  before(async () => {
    for (const on of chains) await on.open();
    [rigs, storage] = [await Promise.all(chains.map(Rig.on)), await testStorage()];
    const [cwd, { dataDir, env }] = [scratchDir(), storage];
    for (const { manifest } of rigs) writeFileSync(join(cwd, manifest.name), JSON.stringify(manifest));
    const networks = rigs.map(({ manifest, proxy }) => ({ manifest: manifest.name, rpcUrl: proxy.url }));
    writeFileSync(join(cwd, "relayer.json"), JSON.stringify({ networks, indexer: { pollMs: 50 } }));
    const flags = ["--config", "relayer.json", "--data-dir", dataDir];
    run = (...args) => proofrail([...args, ...flags], { cwd, env });
    serve = () => startServer(["serve", "--port", "0", ...flags], { cwd, env });
  });
  after(() => Promise.all(rigs.map((rig) => rig.stop())));

  const confirmLast = ({ url }) =>
    Promise.all(rigs.map((rig) => new RelayerClient(url).network(rig.manifest.name).confirm(rig.expected.at(-1).hash)));
  async function expectStored(andThen = "select") {
    const database = await testDatabase(storage);
    try {
      for (const rig of rigs) expect(await storedEvents(database, rig.manifest.name)).to.deep.equal(rig.expected);
      await database.query(andThen);
    } finally {
      await database.close();
    }
  }

  step("loses and repeats nothing after kill -9 inside the transaction that stores events", async () => {
    await Promise.all(rigs.map((rig) => rig.emit(2)));
    const first = await serve();
    for (const { events } of await confirmLast(first)) expect(events).to.have.length(1);
    await first.signal("SIGKILL");
    // The next batch hangs once its events are written, before its cursor is.
    await expectStored(`
      create function hang() returns trigger language plpgsql as $$ begin
        if exists (select from events where network = new.network and block > old.block) then
          for i in 1..100 loop perform pg_sleep(0.1); end loop;
        end if;
        return new;
      end $$;
      create trigger hang before update on index_cursors for each row execute function hang()`);

    const second = await serve();
    const { hash } = await rigs[0].emit();
    await rigs[1].emit();
    const waiting = `${second.url}/v1/${rigs[0].manifest.name}/tx/confirm`;
    const answer = fetch(waiting, {
      method: "POST",
      body: JSON.stringify({ hash }),
      signal: AbortSignal.timeout(2000),
    });
    expect(await answer.catch(({ name }) => name)).to.equal("TimeoutError");
    await second.signal("SIGKILL");

    const database = await testDatabase(storage);
    if (isPostgres) {
      const sleeping = "wait_event = 'PgSleep' and datname = current_database()";
      await database.query(`select pg_terminate_backend(pid) from pg_stat_activity where ${sleeping}`);
    }
    await database.query("drop trigger hang on index_cursors");
    await database.close();
    await Promise.all(rigs.map((rig) => rig.emit()));
    const third = await serve();
    await confirmLast(third);
    await third.signal("SIGKILL");
    await expectStored();
  });

  step(isPostgres ? "is shared by two relayers" : "is not opened by a second process", async () => {
    const servers = isPostgres ? await Promise.all([serve(), serve()]) : [await serve()];
    if (!isPostgres) expectUnusable(await run("reindex"), /another Proofrail is running on this folder/);
    await Promise.all(rigs.map((rig) => rig.emit(4)));
    for (const server of servers) {
      await confirmLast(server);
      const { name } = rigs[0].manifest;
      const { body } = await http(`${server.url}/health`);
      expect(body).to.nested.include({ "database.status": "ok", [`networks.${name}.indexer.status`]: "ok" });
      expect((await http(`${server.url}/metrics`)).body).to.include(`proofrail_indexer_lag_blocks{network="${name}"}`);
      expect(await server.signal("SIGTERM")).to.include({ code: 0 });
    }
    await expectStored("update events set fields = '{}'; delete from events where id % 2 = 0");
  });

  step("is rebuilt from the chain by reindex", async () => {
    const { code, stdout, stderr } = await run("reindex", "--json");
    expect(code, stderr).to.equal(0);
    expect(JSON.parse(stdout).networks.map(({ events }) => events)).to.eql(rigs.map(({ expected }) => expected.length));
    await expectStored();
  });
});

describe("proofrail reindex on the folder of proofrail dev", () => {
  it("starts the local chains, and reads their deployment's events", async () => {
    const { dataDir, env } = await testStorage();
    const reindex = ["reindex", "--data-dir", dataDir, "--json"];
    expectUnusable(await inProcess(reindex, { env }), /not a data folder of proofrail dev/);
    await copyDeployed(dataDir);
    const ports = ["--port", "0", "--evm-port", "0", "--solana-port", "0"];
    const dev = await startServer(["dev", "--data-dir", dataDir, ...ports], { env });
    await dev.signal("SIGINT");
    const { code, stdout, stderr } = await proofrail(reindex, { env });
    expect(code, stderr).to.equal(0);
    const { networks } = JSON.parse(stdout);
    expect(networks.map(({ name }) => name)).to.deep.equal(["evm-local", "solana-local"]);
    for (const { events, missingBefore } of networks) expect([events >= 2, missingBefore]).to.deep.equal([true, null]);
  });
});

describe("tx/confirm", () => {
  before(evm.open);

  it("believes no claim: it refuses a hash that is malformed or that the chain has not seen", async () => {
    await refused(evm.client.confirm("0x12"), "invalid_request", /^hash: /);
    await refused(evm.client.confirm(`0x${"12".repeat(32)}`), "unknown_transaction");
  });
});

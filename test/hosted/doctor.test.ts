import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { migrations } from "../../relayer/database/migrations/index.ts";
import { openPostgres } from "../../relayer/database/postgres.ts";
import { secretKey } from "../../sdk/chains/connect.ts";
import { jsonRpc } from "../../sdk/chains/rpc.ts";
import { expectUnusable, proofrail, scratchDir } from "../support/cli.ts";
import { isPostgres, testDatabase, testStorage } from "../support/database.ts";
import { inProcess } from "../support/in-process.ts";
import { testStack } from "../support/stack.ts";
import { evmProfiles, solanaProfiles, unkindNode } from "../support/unkind/node.ts";

describe("proofrail doctor", () => {
  let stack, cwd, networks;
  before(async () => {
    // Its history is short, so a new index's first step is too.
    [stack, cwd] = [await testStack({ slotMs: 40 }), scratchDir()];
    await stack.stopRelayer();
    networks = Object.fromEntries(stack.networks.map((it) => [it.family, it]));
    await jsonRpc(networks.evm.rpcUrl, "evm")("anvil_mine", 40, 0);
  });
  after(() => stack.stop());

  function setting(
    family,
    { feeKey = networks[family].accounts.feeKeys[0].secretKey, feeCap = 10 ** 11, ...rest } = {},
  ) {
    const { name, rpcUrl } = networks[family];
    const sender = { feeKeys: [feeKey], feeCap: family === "evm" ? feeCap : 1000, dailyBudget: 1 };
    return { manifest: join(stack.dataDir, `deployments/${name}.json`), rpcUrl, sender, ...rest };
  }
  function flagsFor(config, dataDir = join(cwd, "data")) {
    writeFileSync(join(cwd, "doctor.json"), JSON.stringify(config));
    return ["doctor", "--config", join(cwd, "doctor.json"), "--data-dir", dataDir];
  }
  /** The status, and what is not ok, by check. */
  async function faults(config, dataDir) {
    const { code, stdout, stderr } = await inProcess([...flagsFor(config, dataDir), "--json"]);
    expect(stdout, stderr).not.to.equal("");
    const found = JSON.parse(stdout).findings.filter(({ status }) => status !== "ok");
    return { code, ...Object.fromEntries(found.map((it) => [it.check, `${it.status}: ${it.subject}: ${it.message}`])) };
  }
  const behind = async (family, ...profiles) => {
    const { url } = await unkindNode(networks[family].rpcUrl, ...profiles);
    return faults({ networks: [setting(family, { rpcUrl: url })] });
  };

  it("finds nothing lacking in the local chains, and names each check", async () => {
    const { code, stdout, stderr } = await proofrail(flagsFor({ networks: [setting("evm"), setting("solana")] }));
    expect(code, stdout + stderr).to.equal(0);
    for (const check of ["folder", "history", "range", "rate", "state depth", "finality tag", "search", "fee balance"])
      expect(stdout).to.match(new RegExp(`^  ok +${check}: `, "m"));
    expect(stdout).to.match(/Nothing is lacking.\n$/);
  });

  it("calls narrow ranges and a low rate limits, which are no failure", async () => {
    const narrow = await behind("evm", evmProfiles.narrowRanges());
    expect(narrow).to.have.keys("code", "range").and.include({ code: 0 });
    expect(narrow.range).to.match(/^limited: evm-local rpcUrl: it gives the logs of 10 blocks in one call/);
    const slow = await behind("solana", solanaProfiles.fewListings({ listings: 20, seconds: 600 }));
    expect(slow).to.have.keys("code", "rate").and.include({ code: 0 });
    expect(slow.rate).to.match(/^limited: solana-local rpcUrl: it throttled after \d+ more calls/);
  });

  for (const [family, what, profile, words] of [
    [
      "evm",
      "has pruned its logs",
      evmProfiles.prunedLogs((head) => head - 5),
      /does not give the logs that block \d+ has/,
    ],
    [
      "solana",
      "has pruned its history",
      solanaProfiles.prunedHistory((slot) => slot - 5),
      /has pruned its history before/,
    ],
    [
      "solana",
      "has pruned it, and does not say so",
      solanaProfiles.prunedHistory((slot) => slot, { isFrank: false }),
      /does not show that .* were registered/,
    ],
  ])
    it(`finds on ${family} that a node ${what}`, async () => {
      const found = await behind(family, profile);
      expect(found).to.have.keys("code", "history").and.include({ code: 1 });
      expect(found.history).to.match(words).and.include("use a node that keeps its history");
    });

  it("finds too few states, no finality tag, and no search", async () => {
    const refusing = (isRefused) => (ask) => (method, params) =>
      isRefused(method, params) ? { error: { code: -32602, message: "not on this plan" } } : ask(method, params);
    const noTag = refusing((_, [tag]) => tag === "finalized");
    const found = await behind("evm", noTag, evmProfiles.fewStates({ states: 8 }));
    expect(found).to.have.keys("code", "state depth", "finality tag");
    expect(found["state depth"]).to.match(/^lacking: .* a block 16 back/);
    expect(found["finality tag"]).to.match(/^lacking: .* names no "finalized" block/);
    const noSearch = refusing((method) => method === "getProgramAccounts");
    expect((await behind("solana", noSearch)).search).to.match(/^lacking: .* refuses getProgramAccounts/);
  });

  it("finds a fee key with no funds on either chain, and a cap under the base fee", async () => {
    for (const family of ["evm", "solana"]) {
      const found = await faults({ networks: [setting(family, { feeKey: secretKey(family) })] });
      expect(found["fee balance"]).to.match(/^lacking: .* sender.feeKeys.0: \w+ has 0.0 (ETH|SOL), .*; fund it$/);
    }
    expect((await faults({ networks: [setting("evm", { feeCap: 1 })] }))["fee balance"]).to.match(
      /above sender.feeCap/,
    );
  });

  it("names a node that is down, or of another chain, by its setting and never by its URL", async () => {
    const [down, other] = [await unkindNode(networks.evm.rpcUrl), await unkindNode(networks.evm.rpcUrl)];
    down.close();
    other.faults.eth_chainId = () => ({ result: "0x1" });
    const nodes = { rpcUrl: `${down.url}/s3cret-key`, fallbackRpcUrls: [other.url] };
    const { code, stdout } = await inProcess(flagsFor({ networks: [setting("evm", nodes)] }));
    expect([code, stdout.includes("s3cret")]).to.deep.equal([1, false]);
    expect(stdout).to.match(/evm-local rpcUrl\n +LACKS +chain: the node of evm-local cannot be reached/);
    expect(stdout).to.match(
      /evm-local fallbackRpcUrls.0\n +LACKS +chain: it is of chain 1, and the manifest is of chain 31337/,
    );
  });

  it("finds a database that cannot be reached or written, and refuses a configuration that is not there", async () => {
    const closed = await unkindNode(networks.evm.rpcUrl);
    closed.close();
    const { server } = await faults({ databaseUrl: `postgres://me:s3cret@${new URL(closed.url).host}/relayer` });
    expect(server)
      .to.match(/^lacking: database: PostgreSQL at 127.0.0.1:\d+\/relayer: /)
      .and.not.include("s3cret");
    expect((await faults({}, join(cwd, "doctor.json/data"))).folder).to.match(/^lacking: database: .*doctor.json: /);
    expectUnusable(await inProcess(["doctor", "--config", join(cwd, "none.json")]), /none.json/);
  });

  if (isPostgres)
    it("changes nothing in an empty database, and finds a schema newer than its own", async () => {
      const storage = await testStorage();
      expect(await faults({ databaseUrl: storage.databaseUrl })).to.deep.equal({ code: 0 });
      const bare = openPostgres(storage.databaseUrl);
      expect(await bare.query("select from pg_tables where schemaname = 'public'").finally(bare.close)).to.deep.equal(
        [],
      );
      const database = await testDatabase(storage);
      await database.query("insert into proofrail_migrations (number) values ($1)", [migrations.length + 1]);
      expect((await faults({ databaseUrl: storage.databaseUrl })).schema).to.match(/^lacking: .*upgrade Proofrail/);
    });

  if (isPostgres)
    it("finds a user who may not make the temporary table that a rebuild of the index needs", async () => {
      const { databaseUrl } = await testStorage();
      // The role has the database's name, which is new.
      const [admin, name] = [openPostgres(databaseUrl), new URL(databaseUrl).pathname.slice(1)];
      await admin.query(`create role ${name} login password 'doctor'; grant create on schema public to ${name};
        grant create on database ${name} to ${name}; revoke temporary on database ${name} from public`);
      try {
        const asRole = Object.assign(new URL(databaseUrl), { username: name, password: "doctor" }).href;
        const { code, temporary, ...rest } = await faults({ databaseUrl: asRole });
        expect([code, rest]).to.deep.equal([1, {}]);
        expect(temporary).to.match(/^lacking: .*grant it TEMPORARY/);
      } finally {
        await admin.query(`drop owned by ${name}; drop role ${name}`).finally(admin.close);
      }
    });
});

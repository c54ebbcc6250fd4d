import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, renameSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect } from "chai";
import { packagePath } from "../../../host/paths.ts";
import { createApiKey } from "../../../relayer/access/api-keys.ts";
import { openArchive, writeArchive } from "../../../relayer/backup/archive.ts";
import { backUp } from "../../../relayer/backup/back-up.ts";
import { dumpTables } from "../../../relayer/backup/tables.ts";
import { schemaOf } from "../../../relayer/database/migrate.ts";
import { openAsItIs } from "../../../relayer/database/open.ts";
import { makeScratchStorage } from "../../../relayer/database/scratch.ts";
import { openStorage, reachStorage } from "../../../relayer/database/storage.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { PolicyClient } from "../../../sdk/policy/client.ts";
import { dump, restore as loadRelease, rowsOf } from "../../release/dump.ts";
import { scratchDir } from "../../support/cli.ts";
import { testDatabase, testStorage } from "../../support/database.ts";
import { atEnd } from "../../support/hooks.ts";
import { inProcess } from "../../support/in-process.ts";
import { refused } from "../../support/refusal.ts";
import { relayerOn, settings } from "../../support/relayer.ts";
import { story } from "../../support/story.ts";
import { HEADER, newArchive, restoreTo } from "./archives.ts";

const fixture = (name) => readFileSync(packagePath("test/fixtures/0.1.0", name));
/** What a restore changes on purpose. */
const REWOUND = [
  "feed",
  "feed_state",
  "fee_keys",
  "sign_ins",
  "challenges",
  "credential_challenges",
  "credential_shares",
  "policy_shares",
  "last_backup",
  "restores",
  "rate_windows",
];
const ODD = "\u2028 ' \" \\ \n 😀";

// With TEST_DATABASE_URL, the rows go from PostgreSQL to PGlite, and back.
describe("a backup of the database", () => {
  const step = story();
  const { token, jwt } = JSON.parse(fixture("caller.json"));
  const save = async ({ dataDir, databaseUrl }, archive = newArchive()) => {
    await backUp(archive, { config: settings({ databaseUrl }), dataDir });
    return archive;
  };
  let embedded, database, relayer, archive, leaked;
  after(() => Promise.resolve(relayer?.stop()).then(database?.close));

  step("of version 0.1.0 leaves that as it is, and is migrated when it is restored", async () => {
    const [old, stored] = [await testStorage(), JSON.parse(gunzipSync(fixture("database.json.gz")))];
    const source = await openStorage(old, old.dataDir, openAsItIs);
    await loadRelease(source, stored);
    const taken = await save(old);
    // As if its operator had set a secret, and this command were run without that.
    await source.query("update relayer_secret set secret = 'unused'");
    await refused(save(old), "invalid_config", /has the secret/);
    const [{ secret }] = stored.tables.find(({ name }) => name === "relayer_secret").rows.map((it) => JSON.parse(it));
    await backUp(newArchive(), { config: settings({ databaseUrl: old.databaseUrl, secret }), dataDir: old.dataDir });
    expect(await schemaOf(source).finally(source.close)).to.equal(stored.migrations.length);

    embedded = await makeScratchStorage("");
    atEnd(embedded.remove);
    expect(await restoreTo(taken, embedded)).to.include({ database: "pglite", liveCredentials: 1, endedShares: 1 });
    database = await testDatabase(embedded);
    for (const table of stored.tables.filter(({ name }) => !REWOUND.includes(name)))
      expect(await rowsOf(database, table), table.name).to.deep.equal(table.rows);
    relayer = await relayerOn(database, { roles: ["api"] });
    const policies = new PolicyClient(new RelayerClient(relayer.url, { token }));
    expect(await policies.verifyCredential(jwt)).to.include({ valid: true });
  });

  step("is not made without the secret that opens it", async () => {
    const config = settings({ secret: "x".repeat(32) });
    await refused(backUp(newArchive(), { config, dataDir: embedded.dataDir }), "invalid_config", /has the secret/);
  });

  step("can be restored though it includes the data folder, keeps its files private, and ends each share", async () => {
    await database.query(`
      insert into credential_templates values ('t', '', '');
      insert into credential_applications (id, template_id, issuer, holder, holder_key) values ('a', 't', '', '', '');
      insert into credential_shares values ('a', 'key:ended', now() + interval '1 day')`);
    const [taken, target, home] = [newArchive(), await testStorage(), scratchDir()];
    const [configFile, dataDir] = [join(home, "relayer.json"), join(home, "data")];
    writeFileSync(configFile, "{}", { mode: 0o640 });
    symlinkSync(embedded.dataDir, dataDir);
    await backUp(taken, { config: settings(), configFile, dataDir: embedded.dataDir, included: [home] });

    const { files, endedShares } = await restoreTo(taken, target);
    expect(files).to.have.members(["relayer.json", "secret.json"].map((name) => join(target.dataDir, name)));
    for (const path of files) expect(statSync(path).mode & 0o777, path).to.equal(0o600);
    const copy = await testDatabase(target);
    const shares = await copy.query("select from credential_shares union all select from policy_shares");
    await copy.close();
    expect([endedShares, shares]).to.deep.equal([1, []]);
  });

  step("has every table and every row, and its counters, and is restored over no other database", async () => {
    leaked = await createApiKey(database, { name: ODD, scopes: [ODD], perMinute: 1, budgets: {} });
    await database.query(
      `insert into events (network, block, hash, index, time, module, name, fields)
       select 'evm-local reindex', i, $1, i, 0, '', '', '{"a": "\\u0000", "b": 1e400}' from generate_series(1, 1201) i`,
      [ODD],
    );
    await database.query(`
      delete from events where block = 1201;
      insert into vault_totals values ('evm-local adoption', '', ${2n ** 256n});
      insert into sends (network, fee_key, state, job) select '', '', '{}', gen_random_uuid() from generate_series(1, 600);
      update sends set batch = (select job from sends order by id desc limit 1) where id < (select max(id) from sends)`);
    for (const size of [0, 2 ** 22 + 1])
      await database.query("insert into policy_files select hash, $1, $2 from policies limit 1", [
        `${size}`,
        randomBytes(size),
      ]);
    archive = await save(embedded);
    const names = [];
    for await (const { entry } of (await openArchive(archive))()) if (entry.kind === "table") names.push(entry.name);
    const { tables } = await dump(database);
    expect([...names, "rate_windows", "event_terms"]).to.have.members(tables.map(({ name }) => name));

    const target = await testStorage();
    expect((await restoreTo(archive, target)).liveKeys).to.deep.include({ id: leaked.id, name: ODD });
    await refused(restoreTo(archive, target), "data_exists", /has a relayer's tables already/);
    const copy = await testDatabase(target);
    for (const table of tables.filter(({ name }) => name !== "rate_windows" && !REWOUND.includes(name)))
      expect(await rowsOf(copy, table), table.name).to.deep.equal(table.rows);
    const [next, links] = [
      "select nextval('events_id_seq')",
      "select count(*) from pg_constraint where contype = 'f' and connamespace = 'public'::regnamespace",
    ];
    for (const text of [next, links]) expect(await copy.query(text)).to.deep.equal(await database.query(text));

    // Whatever is written once a backup has begun, and it holds up no writer.
    const [reader, rows] = [await reachStorage(target, target.dataDir), {}];
    await dumpTables(reader, async ({ name }, pages = []) => {
      await copy.query("delete from events; delete from vault_totals");
      for await (const page of pages)
        if (name !== "policy_files") rows[name] = (rows[name] ?? 0) + JSON.parse(page).length;
    }).finally(() => reader.close().then(copy.close));
    for (const name of ["events", "vault_totals"])
      expect(rows[name]).to.equal(tables.find((it) => it.name === name).rows.length);
  });

  step("does not undo a revocation that the data folder has seen", async () => {
    await inProcess(["keys", "revoke", leaked.id, "--data-dir", "."], { cwd: embedded.dataDir });
    const [{ hash }] = await database.query("select hash from policy_credentials");
    await new PolicyClient(new RelayerClient(relayer.url, { token })).revoke(hash);
    const target = await testStorage();
    for (const name of ["revoked", "secret.json"]) renameSync(join(embedded.dataDir, name), join(target.dataDir, name));
    const { liveKeys, liveCredentials, files } = await restoreTo(archive, target);
    expect([liveKeys.some(({ id }) => id === leaked.id), liveCredentials, files]).to.deep.equal([false, 0, []]);
  });

  it("leaves no file and no table behind if it cannot be loaded", async () => {
    const [target, dir, broken] = [await testStorage(), scratchDir(), newArchive()];
    await writeArchive(broken, async (write) => {
      await write(HEADER);
      await write({ kind: "file", root: "home", path: "a/b/key" }, [Buffer.from("key")]);
      await write({ kind: "database", schema: 1, takenAt: new Date().toISOString() });
      await write({ kind: "table", name: "events; --", columns: [], counters: {} });
    });
    await refused(
      restoreTo(broken, target, { dir }),
      "invalid_backup",
      /its table "events; --" is not one of schema 1/,
    );
    const left = await openStorage(target, target.dataDir, openAsItIs);
    expect([await schemaOf(left).finally(left.close), readdirSync(dir)]).to.deep.equal([0, []]);
  });
});

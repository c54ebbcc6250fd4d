import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect } from "chai";
import { writeFileAtomically, writeJsonFile } from "../../../host/files.ts";
import { writeArchive } from "../../../relayer/backup/archive.ts";
import { backUp } from "../../../relayer/backup/back-up.ts";
import { takeStock } from "../../../relayer/backup/files.ts";
import { restore } from "../../../relayer/backup/restore.ts";
import { loadConfig } from "../../../relayer/config.ts";
import { serveChannel } from "../../../relayer/database/channel.ts";
import { migrations } from "../../../relayer/database/migrations/index.ts";
import { expectUnusable, scratchDir } from "../../support/cli.ts";
import { inProcess } from "../../support/in-process.ts";
import { refused } from "../../support/refusal.ts";
import { HEADER, newArchive, PASSPHRASE } from "./archives.ts";

const DATABASE = { kind: "database", schema: 1, takenAt: "2027-01-01T00:00:00.000Z" };
const fileAt = (path) => ({ kind: "file", root: "home", path });

describe("a backup that cannot be used", () => {
  let parent, dir;
  beforeEach(() => {
    parent = scratchDir();
    dir = join(parent, "new");
  });
  /** Each file has more than one of age's chunks. */
  async function archiveWith(...entries) {
    const archive = newArchive();
    await writeArchive(archive, async (write) => {
      for (const entry of entries) await write(entry, entry.kind === "file" ? [randomBytes(200_000)] : []);
    });
    return archive;
  }
  async function expectRefused(archive, code, message) {
    const list = () => readdirSync(parent, { recursive: true });
    const before = list();
    await refused(restore(archive, { dir, usualDataDir: "data", environment: {} }), code, message);
    expect(list()).to.deep.equal(before);
  }

  it("is refused by name, before anything is written, wherever it is cut off or changed", async () => {
    const archive = await archiveWith(HEADER, fileAt("key"), DATABASE);
    const whole = readFileSync(archive.file);
    // age's header ends with a line that starts so, and a nonce and chunks of 65,552 bytes follow.
    const body = whole.indexOf("\n", whole.indexOf("\n--- ") + 1) + 1 + 16;
    const flipped = (at) => whole.map((byte, i) => (i === at ? byte ^ 1 : byte));
    for (const bytes of [
      ...[0, 10, 60, body - 1, body, body + 65_552, 100_000, whole.length - 1].map((end) => whole.subarray(0, end)),
      ...[body - 20, body - 1, body, 100_000, whole.length - 1].map(flipped),
      Buffer.concat([whole, Buffer.from("\n")]),
    ]) {
      writeFileSync(archive.file, bytes);
      await expectRefused(archive, "invalid_backup", new RegExp(`^${archive.file}: is cut off or damaged`));
    }
  });

  it("is told from a wrong passphrase, another kind of file, and none", async () => {
    const archive = await archiveWith(HEADER, DATABASE);
    await expectRefused({ ...archive, passphrase: "another" }, "invalid_backup", /the passphrase is wrong/);
    await expectRefused({ ...archive, file: `${archive.file}x` }, "unreadable_file", /x: no such file/);
    await expectRefused({ ...archive, file: parent }, "unreadable_file", /is a folder/);
    writeFileSync(archive.file, "{}");
    await expectRefused(archive, "invalid_backup", /is not a file that proofrail backup wrote/);
  });

  it("is refused if its format or its schema is newer, or a part is missing", async () => {
    await expectRefused(await archiveWith({ formatVersion: 2 }), "unsupported_version", /format 2.*reads 1/);
    const newer = await archiveWith(HEADER, { ...DATABASE, schema: migrations.length + 1 });
    await expectRefused(newer, "unsupported_version", /has schema \d+.*upgrade Proofrail/);
    for (const entries of [[HEADER], [DATABASE], [HEADER, DATABASE, fileAt("late")]])
      await expectRefused(await archiveWith(...entries), "invalid_backup", /damaged/);
  });

  it("is refused if a path would leave its folder, by its spelling or through a link", async () => {
    for (const path of ["../out", "a/../../out", join(parent, "out"), "a\\..\\..\\out", "C:/out", "", "a\0"])
      await expectRefused(
        await archiveWith(HEADER, fileAt(path), DATABASE),
        "invalid_backup",
        /path: must stay inside/,
      );
    await expectRefused(
      await archiveWith({ ...HEADER, dataDir: ".." }, DATABASE),
      "invalid_backup",
      /must stay inside/,
    );
    for (const folder of [dir, join(parent, "other")]) mkdirSync(folder);
    symlinkSync("../other", join(dir, "link"));
    await expectRefused(await archiveWith(HEADER, fileAt("link/a/b"), DATABASE), "unwritable_file", /a link would/);
  });

  it("is refused if it would replace a file, or the secret", async () => {
    writeFileAtomically(join(dir, "key"), "mine");
    await expectRefused(await archiveWith(HEADER, fileAt("a"), fileAt("key"), DATABASE), "data_exists", /key: is not/);
    writeJsonFile(join(dir, "data/secret.json"), { formatVersion: 1, secret: "a".repeat(32) });
    await expectRefused(await archiveWith({ ...HEADER, secrets: ["b".repeat(32)] }, DATABASE), "data_exists", /secret/);
    expect(readFileSync(join(dir, "key"), "utf8")).to.equal("mine");
  });

  it("is not put into PGlite by mistake, where its configuration names a server", async () => {
    const archive = await archiveWith({ ...HEADER, settings: { databaseUrl: "env:SHOP_DATABASE" } }, DATABASE);
    await expectRefused(archive, "invalid_config", /env:SHOP_DATABASE, which is not set.*--embedded/);
  });

  it("is never left behind by a backup that fails or is interrupted", async () => {
    const [archive, stopping] = [newArchive(), new AbortController()];
    const writing = writeArchive({ ...archive, signal: stopping.signal }, async (write) => {
      await write(fileAt("key"), [randomBytes(1_000_000)]);
      stopping.abort("SIGINT");
      await write(DATABASE);
    });
    expect(await writing.catch((reason) => reason)).to.equal("SIGINT");
    expect(readdirSync(dirname(archive.file))).to.deep.equal([]);
    writeFileSync(archive.file, "");
    const below = { ...archive, file: join(archive.file, "backup") };
    const fill = (write) => write(fileAt("key"), [randomBytes(1_000_000)]);
    await refused(writeArchive(below, fill), "unwritable_file", /a part of the path is a file/);
  });

  it("ends at an interruption, though its relayer does not answer", async () => {
    const stopping = new AbortController();
    mkdirSync(join(parent, "database"));
    const close = await serveChannel(parent, () => new Promise(() => stopping.abort("SIGINT")));
    const sources = { config: loadConfig(undefined, {}), dataDir: parent };
    await refused(backUp({ ...newArchive(), signal: stopping.signal }, sources).finally(close), "database_unavailable");
  });

  it("is not made without a passphrase that is long enough, a configuration or a database, or over a file", async () => {
    const run = (passphrase, ...args) =>
      inProcess(args, { cwd: parent, env: { PROOFRAIL_BACKUP_PASSPHRASE: passphrase } });
    for (const command of ["backup", "restore"])
      expectUnusable(await run(undefined, command, "a"), /give its passphrase in PROOFRAIL_BACKUP_PASSPHRASE/);
    expectUnusable(await run("short", "backup", "a"), /at least 16 characters/);
    expectUnusable(await run(PASSPHRASE, "backup", "a"), /give the --config of serve/);
    writeJsonFile(join(parent, "proofrail.config.json"), {});
    expectUnusable(await run(PASSPHRASE, "backup", "a"), /has no database; name the relayer's with --data-dir/);
    expect(readdirSync(parent)).to.deep.equal(["proofrail.config.json"]);
    writeFileSync(join(parent, "a"), "");
    expectUnusable(await run(PASSPHRASE, "backup", "a"), /a: is there already/);
  });

  it("opens with its passphrase however an editor saved that", async () => {
    // `openssl rand -base64 64` prints two lines.
    const [{ file, ...rest }, lines] = [newArchive(), [PASSPHRASE, PASSPHRASE]];
    await writeArchive({ ...rest, file, passphrase: lines.join("\n") }, (write) => write(HEADER));
    for (const saved of [
      `${lines.join("\n").normalize("NFD").replace(" ", "\u00a0")}\n`,
      Buffer.from(`\ufeff${lines.join(" \r\n")}\r\n`, "utf16le"),
    ]) {
      writeFileSync(join(parent, "words"), saved);
      const restoring = inProcess(["restore", file, "--passphrase-file", "words"], { cwd: parent });
      expectUnusable(await restoring, /is cut off or damaged/);
    }
    expect([statSync(file).mode & 0o777, existsSync(dir)]).to.deep.equal([0o600, false]);
  });
});

describe("the files of a backup", () => {
  it("are all that the settings and the manifests name, with paths that hold on another machine", () => {
    const parent = scratchDir();
    const at = (path) => join(parent, path);
    const key = (folder) => ({ keyId: "0x01", setup: "solo", folder });
    writeJsonFile(at("deployments/test.json"), {
      ...{ formatVersion: 2, name: "test", family: "evm", chainId: "1", contracts: {}, tokens: [], startBlock: 0 },
      circuits: { rollup: key("circuits/rollup-v2"), payment: key("circuits/payment") },
      earlierCircuits: [{ name: "rollup", ...key(at("etc/old")) }],
    });
    const named = [
      ...[
        "deployments/circuits/rollup-v2/circuit.zkey",
        "deployments/snapshots/test/1.json",
        "fee.key",
        "attestor.json",
      ],
      ...["etc/old/circuit.zkey", "etc/own/circuit.zkey", "etc/data/sandbox/attestor-key.json"],
    ];
    for (const path of [...named, "etc/api/unrelated", "etc/data/evm/state"]) writeFileAtomically(at(path), "x");
    const feeKeys = [{ file: at("fee.key") }, { keystore: "absent.json" }, { file: "ab".repeat(32) }];
    const sender = { feeKeys, feeCap: 1, dailyBudget: 1 };
    const networks = [{ manifest: "../deployments/test.json", rpcUrl: "env:NODE", sender }];
    const configFile = at("etc/relayer.json");
    const settings = JSON.stringify({ roles: ["api"], prover: { circuits: ["./own/"] }, networks });
    writeFileSync(configFile, `// Ours.\n${settings}`);

    const config = loadConfig(configFile, { NODE: "http://127.0.0.1:1" });
    const stock = takeStock({ config, configFile, dataDir: at("etc/data"), included: [at("attestor.json")] });
    expect(stock.files.map(({ source }) => source)).to.have.members(
      [...named, "deployments/test.json", "etc/relayer.json"].map(at),
    );
    expect(stock.header.dataDir).to.equal("data");
    // By its setting, since a key may have been pasted in place of its path.
    expect(stock.missing).to.deep.equal([
      `the proving key of ${at("deployments/circuits/payment")}`,
      "the file of networks.0.sender.feeKeys.1.keystore",
      "the file of networks.0.sender.feeKeys.2.file",
    ]);

    const other = scratchDir();
    for (const { entry, source, content } of stock.files)
      writeFileAtomically(join(other, entry.path), content ?? readFileSync(source));
    const moved = loadConfig(join(other, stock.header.config), { NODE: "http://127.0.0.1:1" });
    const [{ circuits, earlierCircuits }] = moved.networks;
    const text = readFileSync(join(other, "relayer.json"), "utf8");
    const feeKey = resolve(other, /"file":"(.*?)"/.exec(text)[1]);
    for (const path of [circuits[0], ...earlierCircuits, ...moved.prover.circuits, feeKey])
      expect([path.startsWith(other), existsSync(path)], path).to.deep.equal([true, true]);
    expect(text).to.match(/^\/\/ Ours.*"\.\/own\/"/s);
  });

  it("have each manifest as it was when its keys were listed, though a deployment goes on meanwhile", () => {
    const home = scratchDir();
    const [manifest, configFile] = ["test.json", "relayer.json"].map((name) => join(home, name));
    const fields = { formatVersion: 2, name: "test", family: "evm", chainId: "1", startBlock: 0 };
    writeJsonFile(manifest, { ...fields, contracts: {}, tokens: [], circuits: {} });
    writeJsonFile(configFile, { networks: [{ manifest: "test.json", rpcUrl: "http://127.0.0.1:1" }] });
    const { files } = takeStock({ config: loadConfig(configFile, {}), configFile, dataDir: home });
    expect(files.find(({ source }) => source === manifest).content).to.deep.equal(readFileSync(manifest));
  });
});

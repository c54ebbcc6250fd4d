import { once } from "node:events";
import { chmodSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { frame, readFrames } from "../../../host/frames.ts";
import { connectPrivately } from "../../../host/private-socket.ts";
import { reachChannel, serveChannel } from "../../../relayer/database/channel.ts";
import { openStorage } from "../../../relayer/database/storage.ts";
import { scratchDir } from "../../support/cli.ts";
import { testDatabase } from "../../support/database.ts";
import { eventually } from "../../support/eventually.ts";
import { refused } from "../../support/refusal.ts";

describe("the channel to the process that holds PGlite", () => {
  let database, dataDir, close;
  const serve = async () => {
    close = await serveChannel(dataDir, async () => database);
  };
  before(async () => {
    database = await testDatabase();
  });
  after(() => database.close());
  beforeEach(() => {
    dataDir = scratchDir();
  });
  afterEach(() => close());

  it("carries queries and their errors, in a folder whose path is too long for a socket", async () => {
    const parent = dataDir;
    dataDir = join(parent, "é".repeat(100));
    mkdirSync(dataDir);
    await serve();
    const [sql, text] = [await reachChannel(dataDir), "\u2028\n".repeat(100_000)];
    await refused(sql.query("select 1 / 0"), "database_unavailable", /division by zero/);
    expect(await sql.query("select $1::text as text", [text])).to.deep.equal([{ text }]);
    expect([readdirSync(parent).length, readdirSync(join(dataDir, "control"))]).to.deep.equal([1, ["socket"]]);
    await close();
    await refused(sql.query("select"), "database_unavailable", /it has stopped/);
    expect([await reachChannel(dataDir), readdirSync(dataDir)]).to.deep.equal([undefined, []]);
  });

  it("is in a folder that only its owner can enter, whatever was left there", async () => {
    const folder = join(dataDir, "control");
    mkdirSync(folder);
    chmodSync(folder, 0o777);
    writeFileSync(join(folder, "socket"), "");
    expect(await reachChannel(dataDir)).to.equal(undefined);
    await serve();
    expect([statSync(folder).mode & 0o777, statSync(join(folder, "socket")).isSocket()]).to.deep.equal([0o700, true]);
  });

  it("keeps a second process off the folder, where that does not see the first one's claim", async () => {
    await serve();
    await refused(openStorage({}, dataDir), "data_dir_in_use");
  });

  it("answers what is no query, or of a later format, with an error", async () => {
    await serve();
    const socket = await connectPrivately(join(dataDir, "control"));
    const answers = readFrames(socket);
    for (const [request, error] of [
      ["select", /JSON/],
      ['{"formatVersion":2}', /format 2, and this version reads 1/],
    ]) {
      socket.write(frame(Buffer.from(request)));
      expect(JSON.parse((await answers.next()).value).error).to.match(error);
    }
    await once(socket.destroy(), "close");
  });

  // On a server, each query may go to another session.
  if (!process.env.TEST_DATABASE_URL)
    it("closes the cursors of a command that has gone", async () => {
      await serve();
      const [sql, open] = [await reachChannel(dataDir), () => database.query("select from pg_cursors")];
      await sql.query("declare held cursor with hold for select 1");
      expect(await open()).to.have.length(1);
      await sql.close();
      await eventually(async () => (await open()).length === 0);
    });
});

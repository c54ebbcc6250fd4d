import { existsSync, readFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { dump } from "../../release/dump.ts";
import { expectUnusable } from "../../support/cli.ts";
import { testDatabase, testStorage } from "../../support/database.ts";
import { refused } from "../../support/refusal.ts";
import { openShop } from "./shop.ts";

const [A, B, C] = ["a", "b", "c"].map((letter) => letter.repeat(32));

describe("the secret of `serve`", () => {
  let storage, shop, file;
  const inFile = () => JSON.parse(readFileSync(file, "utf8")).secret;
  const rotate = (env, ...flags) => shop.run(["secret", "rotate", ...flags], env);
  async function serving(env, visit) {
    const server = await shop.serve(env);
    return visit(server).finally(() => server.signal("SIGTERM"));
  }
  const expectPayee = async (env) => expect(await serving(env, shop.fetchPayee)).to.deep.equal(shop.payee);
  /** A relayer that does start is a failure, and must not be waited for. */
  const expectRefusal = (env, message) =>
    serving(env, async () => "it started").then(expect.fail, (error) => expect(error.message).to.match(message));
  beforeEach(async () => {
    storage = await testStorage();
    [shop, file] = [await openShop(storage), join(storage.dataDir, "secret.json")];
  });

  it("is kept in a file that only its owner reads, without which the database gives nothing away", async () => {
    await serving({}, shop.share);
    expect(statSync(file).mode & 0o777).to.equal(0o600);
    const database = await testDatabase(storage);
    const { tables } = await dump(database).finally(database.close);
    expect(tables.find(({ name }) => name === "relayer_secret").rows).to.deep.equal([]);
    expect(JSON.stringify(tables)).not.to.include(inFile());

    renameSync(file, `${file}.away`);
    await expectRefusal({}, /secret\.json is missing and no secret is set.*invalid_config/);
    expect(existsSync(file)).to.equal(false);
    renameSync(`${file}.away`, file);

    const first = inFile();
    expect((await rotate()).stdout).to.match(/^Sealed \d+ rows with the new secret, which is in .*secret\.json/);
    expect([inFile() === first, statSync(file).mode & 0o777]).to.deep.equal([false, 0o600]);
    await expectRefusal({ PROOFRAIL_SECRET: first }, /does not open the database/);
    await expectPayee();
  });

  it("must be the one that sealed the database, until that is rotated, which needs the last one", async () => {
    await serving({ PROOFRAIL_SECRET: A }, async (server) => {
      await shop.share(server);
      expectUnusable(await rotate({ PROOFRAIL_SECRET: B, PROOFRAIL_OLD_SECRET: A }), /data_dir_in_use/);
    });
    expect(existsSync(file)).to.equal(false);
    await expectRefusal({ PROOFRAIL_SECRET: B }, /PROOFRAIL_SECRET does not open the database.*secret rotate/);
    expectUnusable(await rotate({ PROOFRAIL_SECRET: B, PROOFRAIL_OLD_SECRET: C }), /no secret at hand opens/);
    expect((await rotate({ PROOFRAIL_SECRET: B, PROOFRAIL_OLD_SECRET: A })).code).to.equal(0);
    await expectPayee({ PROOFRAIL_SECRET: B });
  });

  it("can be given up once it is lost, and an order then has no payee until its seller gives it again", async () => {
    await serving({ PROOFRAIL_SECRET: A }, shop.share);
    const { stdout } = await rotate({ PROOFRAIL_SECRET: B }, "--discard-unreadable", "--json");
    expect(JSON.parse(stdout).lost).to.include({ payees: 1 });
    await serving({ PROOFRAIL_SECRET: B }, async (server) => {
      await refused(shop.fetchPayee(server), "unknown_payee");
      await shop.share(server);
      expect(await shop.fetchPayee(server)).to.deep.equal(shop.payee);
    });
  });
});

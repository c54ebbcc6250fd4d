import { expect } from "chai";
import { loadTree, saveSubtrees } from "../../../relayer/rollup/stored-tree.ts";
import { AccountTree } from "../../../sdk/rollup/tree.ts";
import { testDatabase } from "../../support/database.ts";

const [DEPTH, COUNT] = [20, 200];

describe("a rollup's stored tree", () => {
  const accounts = Array.from({ length: COUNT }, (_, i) => ({
    key: BigInt(i + 1),
    epoch: i % 3,
    nonce: i % 5,
    balance: BigInt(i),
  }));
  let database,
    place,
    made = 0;
  const load = (signal = new AbortController().signal) => loadTree(database, place, DEPTH, signal);
  const run = (text) => database.query(`${text} and rollup_id = $1`, [place.rollupId]);

  before(async () => {
    database = await testDatabase();
  });
  beforeEach(async () => {
    place = { network: "stored-tree", rollupId: `${made++}` };
    await database.query(
      `insert into rollup_accounts (network, rollup_id, account, owner, key, is_open, epoch, nonce, balance)
       select $1, $2, i, '', i + 1, i < $3, i % 3, i % 5, i from generate_series(0, $3::int) i`,
      [place.network, place.rollupId, COUNT],
    );
  });

  it("has the root and the paths of the open accounts, the first time and from what that stored", async () => {
    const whole = new AccountTree(DEPTH, accounts);
    for (const tree of [await load(), await load()]) {
      expect(tree.root).to.equal(whole.root);
      expect(tree.siblings(199)).to.deep.equal(whole.siblings(199));
    }
  });

  it("hashes again only the runs whose accounts have changed", async () => {
    await load();
    await run("update rollup_subtrees set node = 7 where place < 2");
    await run("update rollup_accounts set balance = 0 where account = 70");
    const [tree, changed] = [await load(), new AccountTree(DEPTH, accounts.with(70, { ...accounts[70], balance: 0n }))];
    expect([tree.node(6, 0), tree.node(6, 1)]).to.deep.equal([7n, changed.node(6, 1)]);
  });

  it("is not misled by what was stored for a batch that never landed", async () => {
    const tree = await load();
    const { root } = tree;
    tree.set(3, { ...accounts[3], nonce: 9 });
    await saveSubtrees(database, place, tree, [3]);
    expect((await load()).root).to.equal(root);
  });

  it("lets the process turn between runs, and stops when it is told to", async () => {
    const stopping = new AbortController();
    const loading = load(stopping.signal);
    setImmediate(() => stopping.abort(new Error("stopped")));
    await loading.then(expect.fail, ({ message }) => expect(message).to.equal("stopped"));
  });
});

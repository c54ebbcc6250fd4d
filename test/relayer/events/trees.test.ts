import { expect } from "chai";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { Leaves } from "../../../relayer/trees/leaves.ts";
import { rootsTask } from "../../../relayer/trees/root.ts";
import { treeRoute } from "../../../relayer/trees/route.ts";
import { offThread } from "../../../relayer/workers/run.ts";
import { FIELD_ORDER } from "../../../sdk/crypto/field.ts";
import { buildTree } from "../../../sdk/trees/build.ts";
import { checkTrees } from "../../../sdk/trees/check.ts";
import { readArtifact } from "../../../toolchain/contracts/artifact.ts";
import { scratchDir } from "../../support/cli.ts";
import { dishonest } from "../../support/dishonest.ts";
import { refused } from "../../support/refusal.ts";
import { stepTask } from "../workers/tasks.ts";
import { Site } from "./rig.ts";

/** As for Semaphore v4. */
const members = {
  kind: "lean-imt",
  by: "groupId",
  events: [
    { event: "MemberAdded", leaf: "identityCommitment", index: "index", root: "merkleTreeRoot" },
    { event: "MembersAdded", leaf: "identityCommitments", index: "startIndex", root: "merkleTreeRoot" },
    { event: "MemberUpdated", leaf: "newIdentityCommitment", index: "index", root: "merkleTreeRoot" },
    { event: "MemberRemoved", index: "index", root: "merkleTreeRoot" },
  ],
  current: { read: "get-merkle-tree-root", field: "root" },
  size: { read: "get-merkle-tree-size", field: "size" },
};
const rootless = members.events.map(({ root: _, ...rest }) => rest);
const trees = {
  members,
  sizeless: { ...members, size: undefined },
  fixed: { kind: "imt", depth: 3, zero: "5", by: "groupId", events: rootless },
  misdeclared: { ...members, kind: "imt", depth: 3 },
};

/** From the definitions, with no library. */
function leanRoot(nodes) {
  if (nodes.length < 2) return nodes[0] ?? 0n;
  const half = 2 ** (Math.ceil(Math.log2(nodes.length)) - 1);
  return poseidon2([leanRoot(nodes.slice(0, half)), leanRoot(nodes.slice(half))]);
}
const fixedRoot = (leaves) => leanRoot(Array.from({ length: 8 }, (_, i) => leaves[i] || 5n));
const climb = ({ leaf, siblings, pathIndices }) =>
  siblings.reduce((node, it, level) => poseidon2(pathIndices[level] ? [it, node] : [node, it]), leaf);
const range = (count) => Array.from({ length: count }, (_, i) => BigInt(100 + i));

describe("an app's trees", () => {
  let site;
  let lastGroup = 0;
  before(async () => {
    site = await Site.on("evm");
    await site.serve(await site.withGuild({ trees }));
  });
  after(() => site.stop());

  function newGroup() {
    const [groupId, leaves] = [++lastGroup, []];
    return {
      by: groupId,
      leaves,
      add(...added) {
        const start = leaves.push(...added) - added.length;
        return site.send("guild/add", { groupId, start, leaves: added, root: leanRoot(leaves) });
      },
      change(index, leaf) {
        leaves[index] = leaf;
        return site.send("guild/change", { groupId, index, leaf, root: leanRoot(leaves) });
      },
    };
  }
  const page = (name, query) => site.client.request(`guild/trees/${name}?${new URLSearchParams(query)}`);
  /** A relayer that does not count as on this machine. */
  const remote = (lie = (_path, _body, honest) => honest()) =>
    Object.assign(dishonest(site.url, lie), { isLoopback: false }).network(site.manifest.name, {
      deployment: site.manifest,
      node: site.rpcUrl,
    });

  it("follows additions, updates and removals in each group, with paths that lead to the root", async () => {
    const [group, other] = [newGroup(), newGroup()];
    const { by } = group;
    expect(await remote().tree("guild/members", { by })).to.include({ root: 0n, size: 0 });
    await group.add(11n);
    expect((await remote().tree("guild/members", { by })).path(11n)).to.deep.include({ index: 0, siblings: [] });
    await other.add(99n);
    await group.add(12n, 13n, 14n, 15n);
    await group.change(2, 23n);
    const last = await group.change(1, 0n);

    const lean = await remote().tree("guild/members", { by: `0x${by.toString(16)}` });
    expect(lean).to.deep.include({ leaves: [11n, 0n, 23n, 14n, 15n], root: leanRoot(group.leaves), size: 5, depth: 3 });
    expect([lean.indexOf("15"), lean.path(15n).index, lean.indexOf(12n)]).to.deep.equal([4, 1, -1]);
    await site.indexed(last);
    const fixed = await site.client.tree("guild/fixed", { by });
    expect(fixed).to.deep.include({ leaves: [11n, 5n, 23n, 14n, 15n], root: fixedRoot(group.leaves), depth: 3 });
    for (const tree of [lean, fixed]) {
      for (const leaf of [11n, 23n, 14n, 15n]) expect(climb(tree.path(leaf))).to.equal(tree.root);
      for (const leaf of [13n, tree.leaves[1]]) await refused(() => tree.path(leaf), "unknown_leaf");
    }
    await refused(site.client.tree("guild/misdeclared", { by }), "invalid_tree", /another kind, depth, zero or events/);
    await refused(site.client.tree("guild/members"), "invalid_request", /by: is required/);
    await refused(page("constructor", {}), "not_found", /there are guild\/members, /);
  });

  it("has cursors that outlast an addition and no other change, and is read anew after a reorg", async () => {
    const group = newGroup();
    await site.indexed(await group.add(...range(3)));
    const [{ nextCursor: cursor }, { by }] = [await page("members", { by: group.by, limit: 2 }), group];
    const snapshot = await site.chain.rpc("evm_snapshot");
    await site.indexed(await group.add(7n));
    expect(await page("members", { by, cursor })).to.deep.include({
      items: ["102", "7"],
      start: 2,
      size: 4,
      nextCursor: null,
    });
    await site.indexed(await group.change(0, 8n));
    await refused(page("members", { by, cursor }), "stale_cursor");

    await site.chain.rpc("evm_revert", snapshot);
    group.leaves.splice(0, 4, ...range(3));
    await group.add(9n);
    expect((await remote().tree("guild/members", { by })).leaves).to.deep.equal([...range(3), 9n]);
  });

  it("is cut back to a root and a size that were given, once others have joined", async () => {
    const group = newGroup();
    await group.add(1n, 2n, 3n);
    const given = { by: group.by, root: leanRoot(group.leaves), size: 3 };
    await site.indexed(await group.add(4n));
    expect((await remote().tree("guild/members", given)).leaves).to.deep.equal([1n, 2n, 3n]);
    await refused(remote().tree("guild/members", { ...given, size: 2 }), "invalid_tree");
  });

  it("is served to others while one caller waits for a worker to hash it", async () => {
    const group = newGroup();
    await site.indexed(await group.add(1n));
    const [route, leaving] = [treeRoute(site.context), new AbortController()];
    const params = { network: site.manifest.name, app: "guild", tree: "fixed" };
    const ask = (caller) => route.handle({ params, query: { by: `${group.by}` }, caller });
    const busy = { id: "busy", visit: { address: () => "busy", signal: leaving.signal } };
    const endless = { folder: scratchDir(), name: "endless", until: "never" };
    const waiting = Promise.allSettled([offThread(site.context, busy, stepTask, endless), ask(busy)]);
    try {
      for (const _ of [1, 2]) expect((await ask({ id: "other" })).root).to.equal(`${fixedRoot([1n])}`);
    } finally {
      leaving.abort();
    }
    expect((await waiting).map(({ status }) => status)).to.deep.equal(["rejected", "rejected"]);
  });

  it("says why one tree cannot be built, and serves the others", async () => {
    const sound = newGroup();
    for (const [name, start, leaves, cause] of [
      ["members", 0, [FIELD_ORDER], /MemberAdded in 0x\w+ has a leaf outside the field/],
      ["members", 2n ** 200n, [1n], /has the index \d+, where the tree has 0 leaves/],
      ["fixed", 0, range(9), /past 8 leaves/],
    ]) {
      const { by } = newGroup();
      await site.indexed(await site.send("guild/add", { groupId: by, start, leaves, root: 1 }));
      await refused(site.client.tree(`guild/${name}`, { by }), "invalid_tree", cause);
    }
    await sound.add(1n);
    expect((await site.client.tree("guild/members", { by: sound.by })).size).to.equal(1);
  });

  it("is taken from a relayer only as the caller's own node shows it, and in pages that are the same for everyone", async () => {
    const group = newGroup();
    const { by } = group;
    await site.indexed(await group.add(1n, 2n));
    const old = await page("members", { by });
    await site.indexed(await group.add(3n));
    const now = await page("members", { by });
    const served = (answer, name = "members", options = {}) =>
      remote(() => answer).tree(`guild/${name}`, { by, timeoutMs: 1, ...options });
    const folded = { ...now, size: 2, items: [`${poseidon2([1n, 2n])}`, "3"] };
    for (const answer of [old, folded])
      await refused(served(answer), "index_unavailable", /is behind, or it is not to be trusted/);
    for (const items of [["1", "2", "4"], folded.items]) await refused(served({ ...now, items }), "invalid_tree");
    await refused(served(folded, "sizeless"), "needs_root", /declare the `size`/);
    await refused(served(now, "fixed"), "needs_root", /has no `current`/);
    expect((await remote().tree("guild/fixed", { by, root: fixedRoot(group.leaves) })).size).to.equal(3);

    // The first answer is behind. Then one leaf comes a page, and another is added half-way.
    const paths = [];
    const tree = await remote(async (path) => {
      if (paths.push(path) === 1) return old;
      if (paths.length === 3) await site.indexed(await group.add(4n));
      return site.client.relayer.request(path.replace(/limit=\d+/, `limit=${paths.length - 1}`));
    }).tree("guild/members", { by });
    expect([tree.path(2n).root, paths.length]).to.deep.equal([BigInt(now.root), 3]);
  });
});

describe("a tree's root, where no event has it", () => {
  for (const shape of [{ kind: "lean-imt" }, { kind: "imt", depth: 10, zero: "5" }])
    it(`is that of the whole ${shape.kind}, though a change hashes one block`, async () => {
      const leaves = new Leaves({ ...shape, events: [{ event: "Set", leaf: "leaf", index: "index" }] });
      const set = (index, leaf) => leaves.apply({ name: "Set", fields: { index, leaf } }, "");
      let hashed = 0;
      const rootOf = () =>
        leaves.root(async (input) => {
          hashed += input.lists.flat().length;
          return rootsTask.run({}, input);
        });
      set(0, range(513).map(String));
      const before = rootOf();
      set(257, "1");
      expect(await before).to.equal(`${buildTree(shape, range(513)).root}`);
      hashed = 0;
      set(257, "0");
      expect(await rootOf()).to.equal(`${buildTree(shape, leaves.all.map(BigInt)).root}`);
      expect(hashed).to.equal(256 + 3);
    });
});

describe("a tree's declaration", () => {
  const { abi } = readArtifact("test/contracts/Guild");
  const event = (changes) => ({ events: [{ ...members.events[0], ...changes }] });
  it("is refused with the field at fault", async () => {
    for (const [changes, cause] of [
      [{ kind: "imt" }, /trees.t.depth: is required/],
      [{ depth: 4 }, /trees.t.depth: a LeanIMT/],
      [{ kind: "imt", depth: 4, zero: `${FIELD_ORDER}` }, /trees.t.zero/],
      [event({ event: "Added" }), /trees.t.events.0.event: there is no event "Added"; there are MemberAdded/],
      [event({ leaf: "toString" }), /events.0.leaf: MemberAdded has no field "toString"; it has groupId/],
      [event({ leaf: undefined, index: undefined }), /needs a leaf, an index or both/],
      [{ by: undefined, events: [{ event: "Noted", leaf: "name" }] }, /"name" of Noted must be a number/],
      [{ by: "group" }, /trees.t.by/],
      [{ by: undefined }, /current.read: get-merkle-tree-root needs .*, which a tree cannot give/],
      [{ current: { read: "root", field: "value" } }, /current.read: there is no read "root"/],
      [{ size: { ...members.size, field: "count" } }, /size.field: .* it has size/],
    ])
      await refused(
        () => checkTrees("guild", { abi, trees: { t: { ...members, ...changes } } }),
        "invalid_config",
        cause,
      );
  });
});

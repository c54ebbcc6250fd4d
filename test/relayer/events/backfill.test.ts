import { expect } from "chai";
import { eventually } from "../../support/eventually.ts";
import { subscribe } from "../../support/feed.ts";
import { refused } from "../../support/refusal.ts";
import { evmProfiles, unkindNode } from "../../support/unkind/node.ts";
import { Site } from "./rig.ts";

describe("a manifest whose apps have changed", () => {
  let site;
  afterEach(() => site.stop());
  const hashes = async (query) => (await site.client.events(query)).items.map(({ hash }) => hash);
  const isHealthy = () => eventually(() => site.indexer.health().status === "ok" && site.indexer.health().block);
  const here = async () => (await subscribe(site.url, { network: site.manifest.name })).leave();

  /** What a subscriber has been told since a cursor, up to a new deposit. */
  async function toldSince(cursor) {
    const [socket, { hash }] = [
      await subscribe(site.url, { network: site.manifest.name, cursor }),
      await site.deposit(9),
    ];
    const last = await socket.first((it) => it.hash === hash);
    const told = socket.messages.slice(1, socket.messages.indexOf(last));
    return told.filter(({ type }) => type !== "heartbeat").map(({ type, hash }) => (hash ? `${type} ${hash}` : type));
  }

  /** Holds back every request for the app's contract or program. */
  function holdBackApp() {
    const [gate, address] = [Promise.withResolvers(), site.chain.deployment.contracts.verifier.toLowerCase()];
    for (const method of ["eth_getLogs", "getSignaturesForAddress"])
      site.proxy.faults[method] = (params, forward) =>
        JSON.stringify(params).toLowerCase().includes(address) ? gate.promise.then(() => forward()) : undefined;
    return gate.resolve;
  }

  for (const family of ["evm", "solana"])
    it(`fills in an app's past, from before the start too, while our modules go on, on ${family}`, async () => {
      site = await Site.on(family);
      const [{ startBlock }, early] = [site.manifest, await site.setName()];
      await site.serve({ ...site.asRegistry(), startBlock: early.block + 1 });
      await eventually(async () => (await site.chain.head()) >= early.block);
      const sent = [early, await site.deposit(1), await site.setName(), await site.deposit(2)];
      await site.indexed(sent[3]);
      const [own, everything] = [await site.client.events({ module: "vault" }), await site.client.events()];
      const feedCursor = await here();

      const release = holdBackApp();
      const trees = { names: { kind: "lean-imt", events: [{ event: "NameSet", leaf: "version" }] } };
      await site.serve({ ...site.asRegistry({ trees }), startBlock });
      for (const path of ["events", "events?module=registry", "registry/trees/names"])
        await refused(site.client.request(path), "index_unavailable", /the past of registry/);
      sent.push(await site.deposit(3));
      await site.indexed(sent[4]);
      expect(await hashes({ module: "vault" })).to.deep.equal([1, 3, 4].map((i) => sent[i].hash));
      expect(site.indexer.health().reason).to.match(/the past of registry is being read/);

      release();
      await isHealthy();
      expect(await hashes()).to.deep.equal(sent.map(({ hash }) => hash));
      expect((await site.client.tree("registry/names")).leaves).to.deep.equal([1n, 1n]);
      expect(await hashes({ module: "vault", cursor: own.items[0].cursor })).to.deep.equal([
        sent[3].hash,
        sent[4].hash,
      ]);
      await refused(site.client.events({ cursor: everything.items[0].cursor }), "stale_cursor");
      const { items } = await site.client.read("vault/transactions", { owner: site.wallet.address });
      expect(items.map(({ amount }) => amount)).to.deep.equal(["3", "2", "1"]);
      const told = [`event ${sent[4].hash}`, "balance", "total", `event ${early.hash}`, `event ${sent[2].hash}`];
      expect(await toldSince(feedCursor)).to.deep.equal(told);
    });

  it("reads an app again for another ABI, and tells only of the difference; and drops an app that has gone", async () => {
    site = await Site.on("evm");
    const whole = site.asRegistry({});
    const only = (name) => site.asRegistry({ abi: whole.apps.registry.abi.filter((it) => name.test(it.name)) });
    await site.serve(only(/^NameSet$/));
    const named = await site.setName();
    const { name } = named.events[0].fields;
    const moved = await site.send("verifier/transfer-name", { name, newOwner: site.chain.deployment.contracts.vault });
    await site.indexed(await site.deposit(1));
    for (const [changes, listed, told] of [
      [whole, [named, moved], [`event ${moved.hash}`]],
      [only(/^NameTransferred$/), [moved], [`undone ${named.hash}`]],
      [site.asRegistry(), [], []],
    ]) {
      const cursor = await here();
      await site.serve(changes);
      await isHealthy();
      const text = "select hash from events where network = $1 and module = 'registry' order by id";
      expect(await site.database.query(text, [site.manifest.name])).to.deep.equal(listed.map(({ hash }) => ({ hash })));
      expect(await toldSince(cursor)).to.deep.equal(told);
    }
  });

  it("reads only from the app's own start, and follows a reorg that comes meanwhile", async () => {
    site = await Site.on("evm");
    await site.serve(site.asRegistry());
    const kept = await site.deposit(1);
    await site.chain.rpc("anvil_mine", 3);
    const snapshot = await site.chain.rpc("evm_snapshot");
    const lost = await site.deposit(2);
    await site.setName();
    await site.indexed(lost);
    const [cursor, release] = [await here(), holdBackApp()];
    const ids = () =>
      site.database.query("select id from events where network = $1 and hash = $2", [site.manifest.name, kept.hash]);
    const before = await ids();
    await site.serve(site.asRegistry({ startBlock: kept.block + 4 }));

    await site.chain.rpc("evm_revert", snapshot);
    const [named, won] = [await site.setName(), await site.deposit(3)];
    await site.indexed(won);
    release();
    await isHealthy();
    expect(await hashes()).to.deep.equal([kept.hash, named.hash, won.hash]);
    expect(await ids()).to.deep.equal(before);
    const told = (await toldSince(cursor)).filter((it) => it.includes(" "));
    expect(told).to.deep.equal([`undone ${lost.hash}`, `event ${won.hash}`, `event ${named.hash}`]);
  });

  it("starts an app empty at a new address or a later start, and has the same events when read afresh", async () => {
    site = await Site.on("evm");
    const trees = { all: { kind: "lean-imt", events: [{ event: "MemberAdded", leaf: "identityCommitment" }] } };
    const add = (leaf) => site.send("guild/add", { groupId: 1, start: 0, leaves: [leaf], root: 0 });
    const leaves = async () => (await site.client.tree("guild/all")).leaves;
    await site.serve(await site.withGuild({ trees }));
    await site.indexed(await add(1));
    expect(await leaves()).to.deep.equal([1n]);

    const replaced = await site.withGuild({ trees });
    const [, last] = [await add(2), await add(3)];
    await site.serve(replaced);
    expect(await leaves()).to.deep.equal([2n, 3n]);
    await site.serve({ apps: { guild: { ...replaced.apps.guild, startBlock: last.block } } });
    expect(await leaves()).to.deep.equal([3n]);
    await site.indexer.rebuild();
    expect(await hashes({ module: "guild" })).to.deep.equal([last.hash]);
  });

  it("serves no app whose past the node has pruned, says why, and goes on with our modules", async () => {
    site = await Site.on("evm");
    await site.setName();
    await site.serve(site.asRegistry());
    const first = await site.deposit(1);
    await site.chain.rpc("anvil_mine", 4, 0);
    await site.indexed(await site.deposit(2));
    site.proxy = await unkindNode(
      site.rpcUrl,
      evmProfiles.prunedLogs(() => first.block),
    );
    await site.serve(site.asRegistry({}));
    await eventually(() => /the past of registry cannot be read: .* pruned/.test(site.indexer.health().reason));
    await site.indexed(await site.deposit(3));
    expect(await hashes({ module: "vault" })).to.have.length(3);
    await refused(site.client.request("events?module=registry"), "index_unavailable", /the past of registry/);
  });

  it("reads an app's whole past when an earlier manifest comes back half-way", async () => {
    site = await Site.on("evm");
    const first = site.asRegistry({});
    await site.serve(first);
    const sent = [await site.setName()];
    await site.indexed(sent[0]);
    const release = holdBackApp();
    await site.serve(site.asRegistry({ abi: first.apps.registry.abi.toReversed() }));
    sent.push(await site.setName());
    await site.indexed(await site.deposit(1));
    await site.serve(first);
    release();
    expect(await hashes({ module: "registry" })).to.deep.equal(sent.map(({ hash }) => hash));
  });
});

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "chai";
import { readState } from "../../../scripts/chains/evm/saved-state.ts";
import { call, rejection, scratchChains, until } from "./running-chains.ts";
import { CONFIRMED, memo, solanaUser } from "./solana-user.ts";

const portOf = (url) => Number(new URL(url).port);
const isClosed = (url) =>
  fetch(url).then(
    () => false,
    () => true,
  );

describe("local chains: starting and stopping", () => {
  let scratch: ReturnType<typeof scratchChains>;
  beforeEach(() => {
    scratch = scratchChains();
  });
  afterEach(() => scratch.remove());

  /** Changes both chains, and returns a check that chains started later still hold the changes. */
  async function leaveRecords({ evmUrl, solanaUrl }) {
    const user = await solanaUser(solanaUrl);
    const signed = await user.sign([memo("kept")]);
    const { signature, ...landed } = await user.landed((await user.send(signed)).result);
    await user.call("localnet_advanceTime", 1000);
    const [genesis, balance, slot] = [
      await user.call("getGenesisHash"),
      await user.balance(),
      await user.call("getSlot", CONFIRMED),
    ];
    const [from] = await call(evmUrl, "eth_accounts");
    const hash = await call(evmUrl, "eth_sendTransaction", { from, to: from });
    const receipt = await until(() => call(evmUrl, "eth_getTransactionReceipt", hash));

    return async (later) => {
      user.url = later.solanaUrl;
      expect(await user.call("getGenesisHash")).to.equal(genesis);
      expect(await user.call("getSlot")).to.be.above(slot);
      expect(await user.call("localnet_advanceTime", 0)).to.equal(1000);
      expect(await user.fetch(signature)).to.deep.equal(landed);
      await user.send(signed, { skipPreflight: true });
      await user.land([memo("after the replay")]);
      expect(await user.balance()).to.equal(balance - 5000);
      expect(await call(later.evmUrl, "eth_getTransactionReceipt", hash)).to.deep.equal(receipt);
      expect(await call(later.evmUrl, "eth_getTransactionCount", from, "latest")).to.equal("0x1");
    };
  }

  /** Only among this process's own children, and on this test's folder. */
  function chainPid(chain) {
    const lines = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,args="], { encoding: "utf8" }).split("\n");
    const rows = lines
      .filter((line) => line.includes(join(scratch.dataDir, chain)))
      .map((line) => line.trim().split(/\s+/));
    return Number(rows.find(([, parent]) => Number(parent) === process.pid)[0]);
  }

  for (const [event, signal] of [
    ["Ctrl-C", "SIGINT"],
    ["kill -9", "SIGKILL"],
  ]) {
    it(`loses nothing and frees its ports when ${event} ends the parent's process group`, async () => {
      const script = fileURLToPath(new URL("host.ts", import.meta.url));
      const stdio = ["ignore", "pipe", "inherit"];
      const host = spawn(process.execPath, [script, JSON.stringify(scratch.options)], { detached: true, stdio });
      const urls = JSON.parse((await once(host.stdout, "data"))[0]);
      const check = await leaveRecords(urls).finally(() => process.kill(-host.pid, signal));
      await check(await scratch.start({ evmPort: portOf(urls.evmUrl), solanaPort: portOf(urls.solanaUrl) }));
    });
  }

  it("reports a chain that dies, leaves no anvil behind, and resumes from what was saved", async () => {
    const chains = await scratch.start();
    const check = await leaveRecords(chains);
    const state = join(scratch.dataDir, "evm", "state");
    await until(() => savedHead(state) >= 1);
    for (const chain of ["evm", "solana"]) process.kill(chainPid(chain), "SIGKILL");
    expect((await rejection(chains.failed)).code).to.equal("node_unavailable");
    await until(() => isClosed(chains.evmUrl));
    await chains.stop().catch(() => {});
    scratch.chains = undefined;

    appendFileSync(join(scratch.dataDir, "solana", "journal"), '01234567 {"slot":');
    const resumed = await scratch.start();
    await check(resumed);
    await call(resumed.evmUrl, "eth_getBalance", `0x${"0".repeat(40)}`, "finalized");
    // The torn line is gone, or this start would find it joined to the next one.
    await scratch.start();
  });

  it("refuses a port in use, the websocket's too, and writes nothing", async () => {
    const squatter = createServer().listen(0, "127.0.0.1");
    await once(squatter, "listening");
    const { port } = squatter.address();
    try {
      for (const ports of [{ evmPort: port }, { solanaPort: port }, { solanaPort: port - 1 }]) {
        expect((await rejection(scratch.start(ports))).code).to.equal("port_in_use");
      }
    } finally {
      squatter.close();
    }
    expect((await rejection(scratch.start({ evmPort: 65_536 }))).code).to.equal("invalid_config");
    expect((await rejection(scratch.start({ slotMs: 0 }))).code).to.equal("invalid_config");
    expect(readdirSync(scratch.dataDir)).to.deep.equal([]);
  });

  it("refuses a file of a later version or a damaged one, and leaves it as it is", async () => {
    await (await scratch.start()).stop();
    const later = (bytes) => Buffer.from(bytes.toString("latin1").replace('"version":1', '"version":2'), "latin1");
    const flipped = (bytes) => bytes.map((byte, at) => (at === bytes.length - 20 ? byte ^ 1 : byte));
    for (const path of [join(scratch.dataDir, "evm", "state"), join(scratch.dataDir, "solana", "journal")]) {
      const sound = readFileSync(path);
      for (const [spoil, code] of [
        [later, "unsupported_version"],
        [flipped, "unreadable_file"],
      ]) {
        writeFileSync(path, spoil(sound));
        const error = await rejection(scratch.start());
        expect(error.code).to.equal(code);
        expect(error.message).to.include(path);
        expect(readFileSync(path)).to.deep.equal(spoil(sound));
      }
      writeFileSync(path, sound);
    }
  });
});

function savedHead(path) {
  return Number(JSON.parse(readState(path)?.dump ?? "{}").best_block_number);
}

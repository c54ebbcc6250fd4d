import { writeFileSync } from "node:fs";
import { join } from "node:path";
import bs58 from "bs58";
import { expect } from "chai";
import { encryptKeystoreJson } from "ethers";
import { LeaseLost } from "../../../relayer/database/lease.ts";
import { openNodes } from "../../../relayer/failover.ts";
import { sweepJobs } from "../../../relayer/jobs/service.ts";
import { Book, Changes } from "../../../relayer/sender/book.ts";
import { connect } from "../../../sdk/chains/connect.ts";
import { scratchDir } from "../../support/cli.ts";
import { eventually } from "../../support/eventually.ts";
import { faultProxy } from "../../support/fault-proxy.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { useRig } from "./rig.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`fee keys and nodes on ${name}`, () => {
    const rig = useRig(name);
    const [isEvm, dir] = [name === "evm-local", scratchDir()];
    const identity = isEvm ? "eth_chainId" : "getGenesisHash";
    const another = () => ({ result: isEvm ? "0x1" : rig.stranger().address });
    const everything = (answer) => new Proxy({}, { get: () => answer });
    function file(content) {
      const path = join(dir, crypto.randomUUID());
      writeFileSync(path, content);
      return path;
    }

    it("makes jobs wait while the key is empty, says why, and goes on once it is funded", async () => {
      const it = await rig.start({ keys: [rig.stranger()] });
      const job = await it.record();
      const { status, sender } = await eventually(async () =>
        ((health) => health.sender.reason && health)(await it.health()),
      );
      expect([status, await it.statusOf(job)]).to.deep.equal(["degraded", "queued"]);
      expect(sender.reason).to.match(new RegExp(`${it.key.address}: it has 0 (wei|lamports).*fund it`));
      const { body: metrics } = await http(`${it.url}/metrics`);
      const labels = `{network="${name}",address="${it.key.address}"}`;
      for (const line of [
        `fee_key_balance${labels} 0`,
        `fee_key_blocked${labels} 1`,
        `fee_key_oldest_pending_seconds${labels} 0`,
        `queue_depth{queue="relay/${name}",status="queued"} 1`,
      ])
        expect(metrics).to.include(`proofrail_${line}\n`);

      await rig.direct.faucet(it.key.address);
      await it.ended(job);
      await eventually(async () => (await it.health()).sender.status === "ok");
    });

    it("leaves the jobs to the key that has funds", async () => {
      const it = await rig.start({ keys: [rig.stranger(), await rig.funded()] });
      const results = await Promise.all([1, 2, 3].map(async () => it.ended(await it.record())));
      expect(new Set(results.map(({ events }) => events[0].fields.recorder))).to.deep.equal(
        new Set([it.keys[1].address]),
      );
    });

    it("simulates again before paying, and charges nothing for a job that would now fail", async () => {
      const [key, fields] = [await rig.funded(), rig.statement()];
      const api = await rig.start({ keys: [key], config: { roles: ["api"] } });
      const job = await api.record(fields);
      expect((await api.health()).sender.reason).to.equal(`${name}: no sender is running`);
      await rig.direct.send(key, "verifier/record", fields);
      const balance = await rig.chain.balance(key.address);
      await rig.start({ keys: [key], config: { roles: ["sender"] } });
      await refused(api.ended(job), "already_recorded");
      expect([await api.spent(), await rig.chain.balance(key.address)]).to.deep.equal([0n, balance]);
    });

    it("lets one process write for a key, and no longer once another has taken it", async () => {
      const { context } = await rig.start({ config: { roles: ["api"] } });
      const [first, second] = [1, 2].map(() => new Book(context, name, "key", 3600));
      first.begin(await first.hold());
      expect(await second.hold()).to.equal(undefined);
      await first.add(0, {});
      await rig.database.query("update fee_keys set held_until = now()");
      second.begin(await second.hold());
      const changes = new Changes();
      changes.close((await first.unmined())[0], {});
      for (const write of [() => first.commit(changes), () => first.add(1, {}), () => first.take(1)])
        expect(await write().catch((error) => error)).to.be.instanceOf(LeaseLost);
      expect(await second.unmined()).to.have.length(1);
    });

    it("reads a key from a file, as its own tools save it", async () => {
      const key = await rig.funded();
      const source = isEvm
        ? {
            keystore: file(
              await encryptKeystoreJson({ address: key.address, privateKey: key.secret }, "pass word", {
                scrypt: { N: 1024 },
              }),
            ),
            password: "pass word",
          }
        : { file: file(`\uFEFF${JSON.stringify([...bs58.decode(key.secret)])}\r\n`) };
      const it = await rig.start({ sender: { feeKeys: [source] } });
      expect((await it.ended(await it.record())).events[0].fields.recorder).to.equal(key.address);
      if (isEvm)
        await refused(
          rig.start({ sender: { feeKeys: [{ ...source, password: "wrong" }] } }),
          "invalid_config",
          /password is wrong/,
        );
    });

    it("names the key that it cannot use, and never its text", async () => {
      const start = (...feeKeys) => rig.start({ keys: [], sender: { feeKeys } });
      const { secret } = rig.stranger();
      const { message } = await refused(
        start(secret, `${secret.slice(0, -4)}`),
        "invalid_config",
        /sender\.feeKeys\.1: expected/,
      );
      expect(message).to.not.include(secret.slice(5, 20));
      await refused(start(secret, secret), "invalid_config", /already a fee key/);
      await refused(start("env:NO_SUCH_KEY"), "invalid_config", /"NO_SUCH_KEY" is not set/);
      await refused(start({ file: join(dir, "absent") }), "unreadable_file", /no such file/);
      await refused(
        start({ keystore: file("{}"), password: "x" }),
        "invalid_config",
        /expected an encrypted JSON keystore/,
      );
    });

    it("moves to the next node when one fails", async () => {
      let isDown = false;
      const spare = await faultProxy(rig.rpcUrl);
      const faults = everything((_, forward) => (isDown ? { status: 503 } : forward()));
      const it = await rig.start({ faults, network: { fallbackRpcUrls: [spare.url] } });
      const sends = isEvm ? "eth_sendRawTransaction" : "sendTransaction";
      await it.ended(await it.record());
      expect(spare.callsTo(sends)).to.have.length(0);
      isDown = true;
      await it.ended(await it.record());
      expect(spare.callsTo(sends)).to.not.be.empty;
    });

    it("leaves a node that refuses the operator's key", async () => {
      const node = await faultProxy(rig.rpcUrl);
      const rpc = await openNodes(rig.manifest, [node.url, rig.rpcUrl]);
      node.faults[identity] = () => ({ status: 401, error: { code: -32600, message: "Must be authenticated!" } });
      expect(await connect(rig.manifest, rpc).identity()).to.equal(rig.manifest.chainId);
    });

    it("leaves a node that has stopped following the chain", async () => {
      const node = await faultProxy(rig.rpcUrl, { [isEvm ? "eth_blockNumber" : "getSlot"]: () => ({ result: 0 }) });
      const chain = connect(rig.manifest, await openNodes(rig.manifest, [node.url, rig.rpcUrl], 10));
      await eventually(() => chain.head());
    });

    it("ends the jobs that a key took, and never signed, long after that key is gone", async () => {
      const it = await rig.start({ config: { roles: ["api"] } });
      const [job, book] = [await it.record(), new Book(it.context, name, "key", 1)];
      book.begin(await book.hold());
      await book.take(1);
      await rig.database.query(
        "update jobs set created_at = created_at - interval '2 days'; update spending set day = day - 2",
      );
      await sweepJobs(it.context);
      expect(await it.statusOf(job)).to.equal("queued");
      await rig.database.query("update fee_keys set held_until = now() - interval '2 days'");
      await sweepJobs(it.context);
      await refused(it.ended(job), "job_expired");
      expect([await it.spent(), await book.take(1).catch((error) => error instanceof LeaseLost)]).to.deep.equal([
        0n,
        true,
      ]);
    });

    it("refuses a node of another chain, at the start or when it first answers", async () => {
      const spare = await faultProxy(rig.rpcUrl, { [identity]: another });
      const network = { fallbackRpcUrls: [spare.url] };
      await refused(rig.start({ network }), "wrong_network", /fallbackRpcUrls\.0/);

      let isDown = false;
      spare.faults[identity] = () => (isDown ? another() : { status: 503 });
      const it = await rig.start({
        network,
        faults: everything((_, forward) => (isDown ? { status: 503 } : forward())),
      });
      isDown = true;
      await refused(it.record(), "node_unavailable");
      expect(spare.callsTo(isEvm ? "eth_call" : "getAccountInfo")).to.deep.equal([]);
    });

    it("keeps a URL's secret out of answers, though the node repeats it", async () => {
      const secrets = ["path-secret-1", "query-secret-2", "password-secret-3"];
      const echo = () => ({ error: { code: -32000, message: `bad key ${secrets.join(" ")}`, data: { secrets } } });
      const node = await faultProxy(rig.rpcUrl);
      const rpcUrl = `${node.url.replace("//", `//user:${secrets[2]}@`)}/v2/${secrets[0]}?key=${secrets[1]}`;
      const it = await rig.start({ network: { rpcUrl } });
      node.faults.eth_estimateGas = node.faults.simulateTransaction = echo;
      const answers = [
        await http(`${it.url}/v1/${name}/relay/verifier/record`, rig.statement()),
        await http(`${it.url}/v1/networks`),
        await http(`${it.url}/health`),
      ];
      const error = await it.context.networks
        .get(name)
        .chain.rpc(isEvm ? "eth_estimateGas" : "simulateTransaction")
        .catch((thrown) => thrown);
      expect(error.message).to.equal("bad key [hidden] [hidden] [hidden]");
      expect(JSON.stringify([answers, error])).to.not.include("secret-");
    });
  });
}

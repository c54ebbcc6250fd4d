import { existsSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { getPriority, tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "chai";
import { Pool } from "../../../relayer/workers/pool.ts";
import { NodeFault, RpcError } from "../../../sdk/chains/rpc.ts";
import { eventually } from "../../support/eventually.ts";
import { refused } from "../../support/refusal.ts";
import { settings } from "../../support/relayer.ts";
import { stepTask } from "./tasks.ts";

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe("the workers' pool", () => {
  const [single, double] = [new Pool(), new Pool()];
  const pids = new Set();
  let folder, awake;
  const starts = () =>
    existsSync(join(folder, "started"))
      ? readFileSync(join(folder, "started"), "utf8")
          .trim()
          .split("\n")
          .map((line) => line.split(" "))
      : [];
  const names = () => starts().map(([name]) => name);
  const pidOf = async (name) => Number(await eventually(() => starts().find(([it]) => it === name)?.[1]));
  const open = (gate) => writeFileSync(join(folder, gate), "");

  /** A task named "a1" is the party a's. */
  function run(name, { pool = single, caller = name[0], limits, answer, isLarge, order, ...input } = {}) {
    const leaving = new AbortController();
    const result = pool.run({
      party: name[0],
      caller,
      signal: leaving.signal,
      limits: { ...settings().workers, processes: pool === single ? 1 : 2, timeoutSeconds: 300, ...limits },
      order: {
        file: stepTask.file,
        name: stepTask.run.name,
        input: { folder, name, ...input },
        deployments: [],
        ...order,
      },
      answer,
      isLarge,
    });
    result.catch(() => {});
    return Object.assign(result, { leave: () => leaving.abort() });
  }

  // In a relayer, a request's socket keeps the process awake.
  before(() => {
    awake = setInterval(() => {}, 1000);
  });
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), "pool-"));
  });
  afterEach(() => {
    for (const [, pid] of starts()) pids.add(Number(pid));
  });
  after(() => {
    clearInterval(awake);
    for (const pid of pids) if (isAlive(pid)) process.kill(pid, "SIGKILL");
  });

  it("copies a relayer's manifests, which hold its apps' ABIs, to a worker only once", async () => {
    let copies = 0;
    const manifest = {
      family: "evm",
      contracts: {},
      get name() {
        return `copy ${++copies}`;
      },
    };
    for (const name of ["a1", "a2"]) await run(name, { order: { relayer: "with apps", deployments: [manifest] } });
    expect(copies).to.equal(1);
  });

  it("answers one party while another holds a worker, and gives that other no second worker", async () => {
    const flood = [1, 2, 3].map((i) => run(`a${i}`, { pool: double, until: "gate" }));
    await pidOf("a1");
    await run("b1", { pool: double });
    expect(names()).to.deep.equal(["a1", "b1"]);
    open("gate");
    expect(new Set((await Promise.all(flood)).map(({ pid }) => pid)).size).to.equal(1);
  });

  it("lets parties share a worker, and takes the wallets of one address in turn", async () => {
    const all = [run("a1", { until: "gate", yields: true }), run("a2"), run("a3"), run("a4")];
    all.push(run("a5", { caller: "wallet" }), run("a6", { caller: "wallet" }));
    await run("b1");
    expect(names()).to.deep.equal(["a1", "b1"]);
    open("gate");
    await Promise.all(all);
    expect(names().slice(2)).to.deep.equal(["a2", "a5", "a3", "a6", "a4"]);
  });

  it("goes on with a party's next task while one waits, for a call or for anything else", async () => {
    const call = Promise.withResolvers();
    const waiting = [run("a1", { asks: "it", answer: () => call.promise }), run("a2", { until: "gate", sleeps: true })];
    await run("a3");
    call.resolve(7n);
    open("gate");
    expect((await Promise.all(waiting))[0].answer).to.equal(7n);
  });

  for (const hasLeft of [false, true])
    it(`starts no other task of a party while its large call is at the node${hasLeft ? ", though it has left" : ""}`, async () => {
      const [asked, call] = [Promise.withResolvers(), Promise.withResolvers()];
      const answer = () => {
        asked.resolve();
        return call.promise;
      };
      const [first, second] = [run("a1", { asks: "it", answer, isLarge: () => true }), run("a2")];
      await asked.promise;
      if (hasLeft) first.leave();
      for (const other of ["b1", "b2"]) await run(other);
      expect(names()).to.deep.equal(["a1", "b1", "b2"]);
      call.resolve();
      await Promise.all([hasLeft || first, second]);
    });

  it("refuses a party past its share, and makes room for others at the cost of whoever has most", async () => {
    const limits = { maxPerCaller: 3, maxQueued: 4 };
    const [a1, a2, a3] = [1, 2, 3].map((i) => run(`a${i}`, { limits, until: "gate" }));
    const error = await refused(run("a4", { limits }), "queue_full", /a caller may have 3 requests waiting/);
    expect(error.details).to.deep.equal({ retryAfter: 1 });
    const wallet = run("a5", { limits, caller: "wallet" });
    await refused(a3, "queue_full");
    const others = [run("b1", { limits, until: "gate" }), run("c1", { limits })];
    await refused(wallet, "queue_full", /4 requests wait for a worker/);
    open("gate");
    await Promise.all([a1, a2, ...others]);
    expect(names()).to.have.members(["a1", "a2", "b1", "c1"]);
  });

  it("never starts what its caller has left, ends what runs, and runs the party's other tasks again", async () => {
    const call = Promise.withResolvers();
    const kept = run("a1", { asks: "it", answer: () => call.promise });
    const [running, waiting] = [run("a2", { until: "never" }), run("a3")];
    const pid = await pidOf("a2");
    waiting.leave();
    running.leave();
    await eventually(() => !isAlive(pid));
    call.resolve();
    expect((await kept).pid).to.not.equal(pid);
    expect(names()).to.deep.equal(["a1", "a2", "a1"]);
  });

  it("keeps the worker of an abandoned task that only waited, and makes none of its further calls", async () => {
    const calls = [];
    const left = run("a1", { asks: "it", until: "never", answer: (call) => new Promise(() => calls.push(call)) });
    await eventually(() => calls.length === 1);
    left.leave();
    expect((await run("a2")).pid).to.equal(await pidOf("a1"));
  });

  it("does not cut another party's task short to end an abandoned one", async () => {
    const other = run("b1", { until: "gate", yields: true });
    const left = run("d1", { until: "never", yields: true });
    const pid = await pidOf("d1");
    left.leave();
    // Past the time that an abandoned task is given.
    await new Promise((resolve) => setTimeout(resolve, 1000));
    open("gate");
    expect((await other).pid).to.equal(pid);
    await eventually(() => !isAlive(pid));
  });

  it("keeps a party that has caused a kill from the workers that others have warmed", async () => {
    const pool = new Pool();
    const first = run("a1", { pool, until: "never" });
    const [killed, warm] = [await pidOf("a1"), (await run("b1", { pool })).pid];
    const second = run("a2", { pool });
    first.leave();
    const own = (await second).pid;
    expect(own).to.not.be.oneOf([killed, warm]);
    expect((await run("b2", { pool })).pid).to.equal(warm);
  });

  it("gives a worker none of the relayer's secrets", async () => {
    process.env.POOL_TEST_FEE_KEY = "secret";
    const { env } = await run("a1", { pool: new Pool() }).finally(() => delete process.env.POOL_TEST_FEE_KEY);
    expect(Object.keys(env)).to.not.include("POOL_TEST_FEE_KEY");
    expect(env.NODE_COMPILE_CACHE).to.equal(process.env.NODE_COMPILE_CACHE);
  });

  it("keeps an error's causes, even where they form a ring", async () => {
    const error = new Error("outer", { cause: new RpcError({ code: 3, message: "inner" }) });
    error.cause.cause = error;
    const { cause } = await run("a1", { asks: "it", answer: () => Promise.reject(error) }).catch((it) => it);
    expect(cause).to.be.instanceOf(RpcError).and.include({ message: "inner" });
  });

  it("ends a task that takes too long, and gives up on one that kills two workers", async () => {
    await refused(run("a1", { until: "never", limits: { timeoutSeconds: 0.1 } }), "timeout", /limit of 0.1 s/);
    expect((await run("a2", { dies: true }).catch((error) => error)).message).to.match(
      /a worker died twice.*exit code 1$/,
    );
    expect((await run("a3")).name).to.equal("a3");
  });

  it("fails only the task whose input cannot be copied to a worker", async () => {
    expect((await run("a1", { extra() {} }).catch((error) => error)).message).to.match(/could not be cloned/);
    expect((await run("a2")).name).to.equal("a2");
  });

  it("keeps a node's refusal apart from its failure, on the way there and back", async () => {
    const failing = (error) => run("a1", { asks: "it", answer: () => Promise.reject(error) }).catch((it) => it);
    const refusal = new RpcError({ code: 3, message: "reverted", data: "0x01" });
    expect(await failing(refusal))
      .to.be.instanceOf(RpcError)
      .and.include({ code: 3, message: "reverted", data: "0x01" });
    const fault = await failing(new NodeFault("it is busy", 429, refusal));
    expect(fault).to.be.instanceOf(NodeFault).and.include({ code: "node_unavailable", httpStatus: 429 });
    expect(fault.refusal.code).to.equal(3);
  });

  it("runs below the relayer's priority", async () => {
    const { priority } = await run("a1", { pool: new Pool(), limits: { niceness: 1 } });
    expect(priority).to.equal(Math.min(getPriority() + 1, 19));
  });
});

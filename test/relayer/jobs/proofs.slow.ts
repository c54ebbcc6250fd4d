import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { writeJsonFile } from "../../../host/files.ts";
import { sweepJobs } from "../../../relayer/jobs/service.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { FIELD_ORDER, randomSalt } from "../../../sdk/crypto/field.ts";
import { thresholdCommitment } from "../../../sdk/verifier/threshold.ts";
import { chains, sharedStack } from "../../support/chains.ts";
import { startServer } from "../../support/cli.ts";
import { testDatabase, testStorage } from "../../support/database.ts";
import { eventually } from "../../support/eventually.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { relayerOn, settings } from "../../support/relayer.ts";

const request = (changes) => ({
  circuit: "threshold",
  input: { value: 72_500, salt: `${randomSalt()}`, threshold: 50_000, account: 1, ...changes },
});

function proversOf(parent) {
  const lines = execFileSync("ps", ["-eo", "ppid=,pid=,args="], { encoding: "utf8" }).split("\n");
  return lines
    .map((line) => line.trim().split(/\s+/))
    .filter(([ppid, , ...args]) => Number(ppid) === parent && /prover.child/.test(args.join(" ")))
    .map(([, pid]) => Number(pid));
}

describe("proving jobs", () => {
  let folder, database;
  const running = [];
  async function start({ prover, ...config } = {}) {
    const usual = settings();
    const relayer = await relayerOn(database, {
      access: { ...usual.access, anonymous: ["read", "prove"] },
      prover: { ...usual.prover, circuits: [folder], ...prover },
      ...config,
    });
    running.push(relayer);
    return { ...relayer, client: new RelayerClient(relayer.url) };
  }
  const inputs = async () =>
    (await database.query("select sealed_input from jobs where sealed_input is not null")).map(
      (row) => row.sealed_input,
    );

  before(async () => {
    [folder, database] = [join((await sharedStack()).dataDir, "deployments/circuits/threshold"), await testDatabase()];
  });
  afterEach(async () => {
    await Promise.all(running.splice(0).map((relayer) => relayer.stop()));
    await database.query("drop schema if exists pgboss cascade; truncate jobs");
  });
  after(() => database.close());

  for (const on of chains) {
    it(`makes a proof that ${on.name} accepts`, async () => {
      await on.open();
      const [client, fields] = [new RelayerClient(on.url), request()];
      const proved = await client.waitForJob(await client.prove(fields));
      expect(proved.publicInputs).to.deep.equal([
        `${thresholdCommitment(72_500n, BigInt(fields.input.salt))}`,
        "50000",
        "1",
      ]);
      const { events } = await client.waitForJob(await on.client.relay("verifier/record", proved));
      expect(events[0].name).to.equal("Recorded");
    });
  }

  it("refuses a bad request at once, and fails a false statement by its constraint, quoting no value", async () => {
    const { client } = await start();
    expect((await client.request("/v1/circuits")).items[0]).to.include({
      name: "threshold",
      keyId: readCircuitFolder(folder).manifest.keyId,
    });
    await refused(client.prove({ ...request(), circuit: "../other" }), "unknown_circuit", /it has threshold/);
    await refused(client.prove(request({ salt: undefined })), "invalid_circuit_input", /missing input signal salt/);
    const tooLarge = await refused(client.prove(request({ salt: `${FIELD_ORDER}` })), "input_out_of_field", /salt/);
    const untrue = await refused(
      client.waitForJob(await client.prove(request({ value: 49_999 }))),
      "constraint_failed",
      /threshold\.circom/,
    );
    expect(JSON.stringify([tooLarge, untrue])).to.not.match(/49999|21888/);
    expect(await inputs()).to.deep.equal([]);
  });

  it("queues on one machine and proves on another, in one warm process", async () => {
    const { client, url } = await start({ roles: ["api"], prover: { maxQueued: 2 } });
    const [fields, options] = [request(), { idempotencyKey: "a" }];
    const jobs = [await client.prove(fields, options), await client.prove(request())];
    const full = await http(`${url}/v1/proofs`, request());
    expect([full.status, full.body.error.code, full.headers.get("retry-after")]).to.deep.equal([
      429,
      "queue_full",
      "5",
    ]);
    expect((await client.prove(fields, options)).id).to.equal(jobs[0].id);
    await refused(client.prove(request(), options), "idempotency_conflict");

    const before = proversOf(process.pid);
    const prover = await start({ roles: ["prover"] });
    await refused(prover.client.job(jobs[0].id), "not_found");
    await client.waitForJob(jobs[0]);
    const warm = proversOf(process.pid);
    await client.waitForJob(jobs[1]);
    expect([warm.length - before.length, proversOf(process.pid)]).to.deep.equal([1, warm]);
  });

  it("ends a proof at the time limit, and proves again after its process dies, three times at the most", async () => {
    const before = proversOf(process.pid);
    const own = () => proversOf(process.pid).find((pid) => !before.includes(pid));
    const hasty = await start({ prover: { timeoutSeconds: 0.01 } });
    await refused(hasty.client.waitForJob(await hasty.client.prove(request())), "timeout", /limit of 0.01 s/);
    await eventually(() => own() === undefined);
    await hasty.stop();

    const { client } = await start();
    const killNext = async () => before.push(((pid) => process.kill(pid, "SIGKILL") && pid)(await eventually(own)));
    const doomed = await client.prove(request());
    for (const _ of [1, 2, 3]) await killNext();
    await refused(client.waitForJob(doomed), "prover_failed", /died 3 times/);
    const lucky = await client.prove(request());
    await killNext();
    await client.waitForJob(lucky);
    expect(await inputs()).to.deep.equal([]);
  });

  it("starts no prover whose secret is not the one that seals the inputs", async () => {
    await start({ roles: ["api"] });
    await refused(start({ roles: ["prover"], secret: "b".repeat(32) }), "invalid_config", /does not open the database/);
  });

  it("erases the input of a job that no one takes, and later the job", async () => {
    const { client, context } = await start({ roles: ["api"] });
    const job = await client.prove(request());
    await database.query("update jobs set created_at = now() - interval '25 hours'");
    await sweepJobs(context);
    await refused(client.waitForJob(job), "job_expired");
    expect(await inputs()).to.deep.equal([]);
    await database.query("update jobs set finished_at = now() - interval '8 days'");
    await sweepJobs(context);
    await refused(client.job(job.id), "unknown_job");
  });

  it("survives kill -9, finishes its proof at SIGTERM, and leaves no input in a log or on disk", async () => {
    const { dataDir, env } = await testStorage();
    const config = join(dataDir, "relayer.json");
    writeJsonFile(config, {
      port: 0,
      logLevel: "debug",
      access: { anonymous: ["prove"] },
      prover: { circuits: [folder] },
    });
    async function serve(...flags) {
      const server = await startServer(["serve", "--config", config, "--data-dir", dataDir, ...flags], { env });
      return { ...server, client: new RelayerClient(server.url) };
    }
    const isRunning = ({ client }, { id }) => eventually(async () => (await client.job(id)).status === "running");
    const [first, fields] = [await serve(), request()];
    const killed = await first.client.prove(fields);
    await isRunning(first, killed);
    const outputs = [await first.signal("SIGKILL")];

    const second = await serve("--role", "api,prover");
    const drained = await second.client.prove(fields);
    await isRunning(second, drained);
    outputs.push(await second.signal("SIGTERM"));
    expect(outputs[1].code).to.equal(0);

    const api = await serve("--role", "api");
    expect((await api.client.job(drained.id)).status).to.equal("succeeded");
    outputs.push(await api.signal("SIGTERM"));
    const last = await serve();
    await last.client.waitForJob(killed);
    outputs.push(await last.signal("SIGTERM"));

    const files = readdirSync(dataDir, { recursive: true })
      .map((name) => join(dataDir, name))
      .filter((path) => statSync(path).isFile());
    expect(files.filter((path) => readFileSync(path).includes(fields.input.salt))).to.deep.equal([]);
    expect(JSON.stringify(outputs)).to.include("/v1/proofs").and.not.include(fields.input.salt);
  });
});

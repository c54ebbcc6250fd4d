import { cpSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { writeFileAtomically, writeJsonFile } from "../../../host/files.ts";
import { packagePath } from "../../../host/paths.ts";
import { createApiKey } from "../../../relayer/access/api-keys.ts";
import { openArchive } from "../../../relayer/backup/archive.ts";
import { loadConfig } from "../../../relayer/config.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { paymentInstructions, sharePayee } from "../../../sdk/orderbook/payee-exchange.ts";
import { provePayment } from "../../../sdk/orderbook/payment.ts";
import { Market, receiptFor, UNIT } from "../../orderbook/market.ts";
import { chains, sharedStack } from "../../support/chains.ts";
import { proofrail, SERVER, scratchDir, startServer } from "../../support/cli.ts";
import { testDatabase, testStorage } from "../../support/database.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { relayerOn, settings } from "../../support/relayer.ts";
import { QUICK } from "../sender/rig.ts";
import { PASSPHRASE } from "./archives.ts";

describe("a relayer whose machine is lost in the middle of a purchase", () => {
  const [deals, passphrase] = [new Map(), { PROOFRAIL_BACKUP_PASSPHRASE: PASSPHRASE }];
  let file, made, restored, server, key, proofJob, sealed, machine;

  /** A configuration and all that it names. Of the proving keys it has two, since the others only take time. */
  async function setUp(home) {
    const { dataDir } = await sharedStack();
    for (const name of ["payment", "threshold"])
      cpSync(join(dataDir, "deployments/circuits", name), join(home, "deployments/circuits", name), {
        recursive: true,
      });
    const networks = [];
    for (const on of chains) {
      await on.open();
      const [manifest, { payment, threshold }] = [`deployments/${on.name}.json`, on.manifest.circuits];
      writeJsonFile(join(home, manifest), { ...on.manifest, circuits: { payment, threshold } });
      writeFileAtomically(join(home, `${on.name}.key`), (await on.actor()).secret, 0o600);
      const sender = { feeKeys: [{ file: `${on.name}.key` }], ...QUICK[on.name], confirmations: 1, pollSeconds: 0.1 };
      networks.push({ manifest, rpcUrl: on.rpcUrl, sender });
    }
    const config = { port: 0, roles: ["api", "sender"], workers: { niceness: 0, processes: 1 }, networks };
    writeJsonFile(join(home, "proofrail.config.json"), config);
    return loadConfig(join(home, "proofrail.config.json"), {});
  }

  before(async () => {
    const [home, storage] = [scratchDir(), await testStorage()];
    const [{ roles, networks }, database] = [await setUp(home), await testDatabase(storage)];
    const old = await relayerOn(database, { roles, networks, workers: { ...settings().workers, processes: 1 } });
    const budgets = Object.fromEntries(chains.map(({ name }) => [name, `${10n ** 18n}`]));
    key = await createApiKey(database, { name: "shop", scopes: ["relay", "prove"], perMinute: 10 ** 6, budgets });
    const client = new RelayerClient(old.url, { token: key.key });
    for (const on of chains) {
      const [market, buyer] = [new Market(on), await on.actor()];
      const offer = await market.offer(await on.actor());
      await sharePayee(client.network(on.name), offer.orderId, offer.payee);
      const deal = await market.reserve(buyer, offer);
      deals.set(on, { market, buyer, reservationId: deal.reservationId, receipt: receiptFor(deal) });
    }
    const input = JSON.parse(readFileSync(packagePath("examples/threshold/input.json"), "utf8"));
    proofJob = await client.request("/v1/proofs", { circuit: "threshold", input });
    [{ sealed }] = await database.query("select sealed_input as sealed from jobs where id = $1", [proofJob.id]);

    file = join(scratchDir(), "monday.backup");
    const flags = ["--json", "--data-dir", storage.dataDir];
    made = await proofrail(["backup", file, ...flags], { cwd: home, env: { ...storage.env, ...passphrase } });
    expect(made.code, made.stderr).to.equal(0);
    const time = Math.round(Date.parse(JSON.parse(made.stdout).takenAt) / 1000);
    expect((await http(`${old.url}/metrics`)).body).to.include(`backup_last_success_timestamp_seconds ${time}\n`);
    await old.stop().then(database.close).then(storage.remove);
    rmSync(home, { recursive: true });

    const { env } = await testStorage();
    machine = { cwd: scratchDir(), env: { ...env, PROOFRAIL_CACHE_DIR: scratchDir() }, command: SERVER };
    restored = await proofrail(["restore", file], { ...machine, env: { ...machine.env, ...passphrase } });
    expect(restored.code, restored.stderr).to.equal(0);
    server = await startServer(["serve"], machine);
  });
  after(() => server?.signal("SIGTERM"));

  for (const on of chains)
    it(`finishes it on ${on.name}, on an empty machine, with the payee, proving key, API key and fee key of the backup`, async () => {
      const [{ market, buyer, reservationId, receipt }, relayer] = [
        deals.get(on),
        new RelayerClient(server.url, { token: key.key }),
      ];
      const network = relayer.network(on.name, { node: on.rpcUrl });
      const signedIn = new RelayerClient(server.url, await network.signIn(buyer)).network(on.name, { node: on.rpcUrl });
      const deal = await paymentInstructions(signedIn, reservationId, { hasPaid: true });
      const proved = await provePayment(await relayer.circuit(on.manifest.circuits.payment.keyId), {
        ...deal,
        receipt,
      });
      const fill = async () =>
        relayer.waitForJob(await network.relay("orderbook/fill", proved), { timeoutMs: 180_000 });
      const [gained] = await market.gains([buyer], fill);
      expect(gained).to.equal(25n * UNIT + BigInt(deal.reservation.bond));
      expect(readdirSync(machine.env.PROOFRAIL_CACHE_DIR)).to.deep.equal([]);
    });

  it("has left no private input in the backup, and fails the job that needed one", async () => {
    await refused(new RelayerClient(server.url, { token: key.key }).waitForJob(proofJob), "job_expired", /restored/);
    let rows = "";
    for await (const { entry, parts } of (await openArchive({ file, passphrase: PASSPHRASE }))())
      if (entry.kind === "table") for await (const part of parts) rows += part;
    expect(rows).to.include(proofJob.id).and.not.include(sealed);
  });

  it("keeps its secrets to their owner, and names the API keys that work again", () => {
    const secrets = [".proofrail/serve/secret.json", "evm-local.key"].map((path) => join(machine.cwd, path));
    for (const path of [file, ...secrets]) expect(statSync(path).mode & 0o777, path).to.equal(0o600);
    expect(readdirSync(dirname(file))).to.deep.equal(["monday.backup"]);
    expect(restored.stdout).to.include(`${key.id}  shop`);
  });
});

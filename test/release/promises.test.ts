// A program that follows a release's user docs keeps working, and what that release stored opens whole.
// Never edit a release's fixtures.

import { globSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect } from "chai";
import { listen } from "../../host/http/listener.ts";
import { packagePath } from "../../host/paths.ts";
import { migrations } from "../../relayer/database/migrations/index.ts";
import { openPglite } from "../../relayer/database/pglite.ts";
import { openPostgres } from "../../relayer/database/postgres.ts";
import { startRelayer } from "../../relayer/start.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { openCredential } from "../../sdk/credential/credential.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { readManifest } from "../../sdk/deployment/manifest.ts";
import { modules } from "../../sdk/modules/list.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import { PolicyClient } from "../../sdk/policy/client.ts";
import { provePolicy } from "../../sdk/policy/prove.ts";
import { CLAIMS } from "../credential/office.ts";
import { INPUTS, RESULT } from "../relayer/policy/rig.ts";
import { sharedStack } from "../support/chains.ts";
import { testDatabase, testStorage } from "../support/database.ts";
import { refused } from "../support/refusal.ts";
import { relayerOn, settings } from "../support/relayer.ts";
import { restore, rowsOf } from "./dump.ts";
import { abiLines, idlLines, nameLines, openApiLines } from "./surface.ts";

const FIXTURES = packagePath("test/fixtures");

/** @param meant Each must match a line that is gone, and each such line must be matched. */
function expectKept(before: string[], now: string[], meant: RegExp[] = []): void {
  expect(before).not.to.be.empty;
  const gone = [...new Set(before).difference(new Set(now))];
  const unmeant = gone.filter((line) => !meant.some((it) => it.test(line)));
  expect(unmeant, "what is gone or changed").to.deep.equal([]);
  const unneeded = meant.filter((it) => !gone.some((line) => it.test(line)));
  expect(unneeded, "breaks that are listed, and not made").to.deep.equal([]);
}

/** What later versions changed on purpose, from the files in breaks/VERSION. Each has its step in CHANGELOG.md. */
async function breaksOf(version: string) {
  const files = globSync(packagePath("test/release/breaks", version, "*.ts"));
  return Promise.all(files.map(async (file) => ({ module: basename(file, ".ts"), ...(await import(file)).default })));
}

for (const version of readdirSync(FIXTURES).filter((name) => /^\d/.test(name))) {
  const read = (name) => JSON.parse(readFileSync(join(FIXTURES, version, `${name}.json`), "utf8"));
  const unpack = (name) => JSON.parse(`${gunzipSync(readFileSync(join(FIXTURES, version, `${name}.json.gz`)))}`);

  const meant = async (kind, module) =>
    (await breaksOf(version)).flatMap((it) => (module && it.module !== module ? [] : (it[kind] ?? [])));

  describe(`what ${version} promised`, () => {
    it("holds for the exports, error codes and commands that its docs show", async () =>
      expectKept(read("names"), await nameLines(), await meant("names")));

    it("holds for its ABIs, and for its IDLs with their signers and layouts", async () => {
      for (const { name, abi, idl } of unpack("modules")) {
        expectKept(abiLines(abi), abiLines(modules[name].abi), await meant("abi", name));
        expectKept(idlLines(idl), idlLines(modules[name].idl), await meant("idl", name));
      }
    });

    it("holds for its routes", async () => {
      const now = await new RelayerClient((await sharedStack()).url).request("/openapi.json");
      expectKept(openApiLines(unpack("openapi")), openApiLines(now), await meant("routes"));
    });

    it("holds for its manifests and Solana accounts", () => {
      for (const name of ["evm-local", "solana-local"]) expect(readManifest(read(name))).to.containSubset(read(name));
      const chain = connect(readManifest(read("solana-local")), () => expect.fail("no node is needed"));
      for (const { module, type, data, fields } of read("accounts")) {
        const decoded = chain.program(module).decodeAccount(type, Buffer.from(data, "base64"));
        expect(JSON.parse(stringifyJson(decoded)), `${module} ${type}`).to.deep.include(fields);
      }
    });

    it("holds for its credentials and their keys", () => {
      const { credential, issuerKey, holderKey } = read("credential");
      expect(openCredential(credential).claims).to.containSubset(CLAIMS);
      expect(CredentialKey.fromFile(issuerKey).did).to.equal(credential.issuer);
      expect(JSON.stringify(credential)).to.include(CredentialKey.fromFile(holderKey).holder.holderKey);
    });

    async function restored(stored) {
      const storage = await testStorage();
      const { databaseUrl } = storage;
      const old = databaseUrl ? openPostgres(databaseUrl) : await openPglite(join(storage.dataDir, "database"));
      await old.query("drop schema public cascade; create schema public");
      await restore(old, stored).finally(old.close);
      return testDatabase(storage);
    }

    it("holds for a database that its operator's own secret sealed, which no other then opens", async () => {
      const database = await restored(unpack("database"));
      const [{ secret }] = await database.query("select secret from relayer_secret");
      await database.query("update relayer_secret set secret = 'one that was never used'");
      const start = async (given) => (await relayerOn(database, { roles: ["api"], secret: given })).stop();
      for (const wrong of [undefined, "x".repeat(32)]) await refused(start(wrong), "invalid_config", /policy_shares/);
      await start(secret).finally(database.close);
    });

    it("holds for its database: every row, an API key, a policy's keys and what was sealed", async () => {
      const [stored, { token, policyHash, jwt, answers }] = [unpack("database"), read("caller")];
      expect(migrations.slice(0, stored.migrations.length), "released migrations").to.deep.equal(stored.migrations);
      const [database, listener] = [await restored(stored), await listen("127.0.0.1", 0)];
      for (const table of stored.tables) expect(await rowsOf(database, table), table.name).to.deep.equal(table.rows);
      const running = await startRelayer(listener, settings({ roles: ["api"] }), database);
      try {
        const relayer = new RelayerClient(listener.url, { token });
        for (const [path, answer] of Object.entries(answers))
          expect(await relayer.request(path), path).to.containSubset(answer);
        expect(await database.query("select from relayer_secret"), "the secret's old place").to.deep.equal([]);
        const policies = new PolicyClient(relayer);
        expect(await policies.verifyCredential(jwt)).to.include({ valid: true });
        const [{ policy, circuit }, audience] = [await policies.download(policyHash), await policies.ownAudience()];
        const { proof } = await provePolicy(policy, circuit, { ...audience, inputs: INPUTS });
        expect(await policies.verify({ policy: policyHash, proof, audience })).to.deep.include(RESULT);
      } finally {
        await running.stop().then(database.close);
      }
    });
  });
}

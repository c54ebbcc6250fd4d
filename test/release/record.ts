// npm run record-release: keeps in test/fixtures/VERSION the names that this version's docs show, its interfaces,
// and samples of what it stores; and in test/fixtures/code/VERSION its contracts and programs.

import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { createApiKey } from "../../relayer/access/api-keys.ts";
import { SCOPES } from "../../relayer/modules.ts";
import { CATALOGUE } from "../../scripts/modules/catalogue.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { fromHex } from "../../sdk/crypto/bytes.ts";
import { onChainModules } from "../../sdk/modules/list.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import { PolicyClient } from "../../sdk/policy/client.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { holdingFrom } from "../credential/office.ts";
import { INPUTS, loanIn } from "../relayer/policy/rig.ts";
import { chains, sharedStack, solana } from "../support/chains.ts";
import { mochaGlobalTeardown } from "../support/hooks.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { keepCode } from "./code.ts";
import { dump } from "./dump.ts";
import { seededWallet } from "./seeded.ts";
import { readManual, shownIn } from "./shown.ts";
import { nameLines } from "./surface.ts";
import { tour } from "./tour.ts";

const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
const folder = packagePath("test/fixtures", version);
mkdirSync(folder, { recursive: true });
const keep = (name, value) => writeJsonFile(join(folder, `${name}.json`), value);
const keepPacked = (name, value) => writeFileSync(join(folder, `${name}.json.gz`), gzipSync(JSON.stringify(value)));

/** Through the relayer and with real proofs, so that its database and the accounts are as users leave them. */
const throughRelayer = ({ chain, client, manifest, rpcUrl }) => ({
  chain,
  send: (wallet, action, fields) => client.send(wallet, action, fields),
  async proofOf(circuit, { input, publicInputs }) {
    return (await prove(await client.circuit(manifest.circuits[circuit].keyId), input, { publicInputs })).proof;
  },
  async actor(label) {
    const wallet = seededWallet(manifest, rpcUrl, label);
    await client.faucet(wallet.address);
    return wallet;
  },
});

const { url, dataDir, context } = await sharedStack();
for (const on of chains) {
  await on.open();
  await tour(throughRelayer(on));
  cpSync(join(dataDir, "deployments", `${on.name}.json`), join(folder, `${on.name}.json`));
}

// An upload that is cut short leaves its buffer.
const uploader = await solana.actor();
const upload = await solana.client.prepare("verifier/register", { from: uploader.address, key: trapdoorKey(12).key });
await sendAll(solana.client, uploader, upload.transactions.slice(0, 1));

const accounts = [];
for (const [module, { idl }] of Object.entries(onChainModules)) {
  const program = solana.chain.program(module);
  const options = { encoding: "base64", commitment: "confirmed" };
  const found = await solana.chain.rpc("getProgramAccounts", program.address, options);
  for (const { name: type, discriminator } of idl.accounts) {
    const stored = found.map(({ account }) => Buffer.from(account.data[0], "base64"));
    const data = stored.find((it) => it.subarray(0, 8).equals(Buffer.from(discriminator)));
    if (!data) throw new Error(`the tour leaves no ${type} of ${module}`);
    const fields = JSON.parse(stringifyJson(program.decodeAccount(type, data)));
    accounts.push({ module, type, data: data.toString("base64"), fields });
  }
}
keep("accounts", accounts);

const issuerKey = new CredentialKey();
const { credential, key } = holdingFrom(issuerKey);
keep("credential", { credential, issuerKey: issuerKey.toFile(), holderKey: key.toFile() });

const terms = { name: "shop", scopes: SCOPES, perMinute: 600, budgets: {} };
const { id, key: token } = await createApiKey(context.database, terms);
const relayer = new RelayerClient(url, { token });
const policies = new PolicyClient(relayer);
const lasting = loanIn("shop", { validity: { ttl: "P10Y" } });
const { policyHash } = await relayer.waitForJob(await policies.compile(lasting));
const proof = await relayer.waitForJob(await policies.prove({ policy: policyHash, inputs: INPUTS }));
const { jwt } = await policies.issue({ proof });
const { shareId } = await policies.share({ proof, verifier: `key:${id}`, days: 3650 });
const paths = ["/v1/whoami", `/v1/policies/${policyHash}`, `/v1/policies/shares/${shareId}`, "/.well-known/jwks.json"];
const answers = Object.fromEntries(await Promise.all(paths.map(async (it) => [it, await relayer.request(it)])));
keep("caller", { token, policyHash, jwt, answers });
keepPacked("database", await dump(context.database));

keepPacked("openapi", await relayer.request("/openapi.json"));
keepPacked(
  "modules",
  Object.entries(onChainModules).map(([name, { abi, idl }]) => ({ name, abi, idl })),
);
for (const { name, contract, program } of Object.values(CATALOGUE)) {
  if (contract) keepCode(version, name, "contract", fromHex(contract.artifact().bytecode));
  if (program) keepCode(version, name, "program", readFileSync(packagePath(program.path)));
}
keep("names", shownIn(readManual(packagePath()), await nameLines()));
await mochaGlobalTeardown();

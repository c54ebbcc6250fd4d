import { randomBytes, randomUUID } from "node:crypto";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import bs58 from "bs58";
import { expect } from "chai";
import { makeKeystore } from "../../host/signing/keystore.ts";
import { inFile, inText } from "../../host/signing/source.ts";
import { readStoredKey } from "../../host/signing/stored-key.ts";
import { Attestor } from "../../relayer/attestor/attestor.ts";
import { loadConfig } from "../../relayer/config.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { PROVIDER } from "../relayer/attestor/samples.ts";
import { QUICK } from "../relayer/sender/rig.ts";
import { chains, sharedStack } from "../support/chains.ts";
import { expectUnusable, proofrail, scratchDir, startServer } from "../support/cli.ts";
import { testDatabase } from "../support/database.ts";
import { http } from "../support/http.ts";
import { inProcess } from "../support/in-process.ts";
import { kmsKey, useKms } from "../support/kms.ts";
import { refused } from "../support/refusal.ts";
import { relayerOn } from "../support/relayer.ts";

const PASSWORD = "pass wörd²";
/** From Foundry 1.7.1's `cast wallet import`, of 32 bytes of 0x5a. It names no address. */
const CAST = `{"crypto":{"cipher":"aes-128-ctr","cipherparams":{"iv":"aa951e26b888ea035d40a2d373740e44"},"ciphertext":"a021b466144f434b967687ddff893869dd2cb74236fefa83a5f634ad8f03c5c8","kdf":"scrypt","kdfparams":{"dklen":32,"n":8192,"p":1,"r":8,"salt":"7567cb626abea3e0cf9f671d5364d757ac950b920bc5a436d3e5f164aa11c6ad"},"mac":"f84f9ba4099cb7b8a85336f9cb246f9b5e2e9698d416e112c98bfb069cefc486"},"id":"14ef8549-5f8d-470f-8d05-c0db4c126b84","version":3}`;

let dir, database;
function file(content) {
  dir ??= scratchDir();
  const path = join(dir, randomUUID());
  writeFileSync(path, typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return path;
}

/** With `name`, by which others know it. */
function newKey(kind, seed = randomBytes(32)) {
  const keystore = () => makeKeystore({ kind, seed }, PASSWORD, 16);
  if (kind in FAMILIES) {
    const text = FAMILIES[kind].secretKey(seed);
    return { seed, keystore, text, name: FAMILIES[kind].keySigner(text).address };
  }
  const text = JSON.stringify({ formatVersion: 1, [`${kind}Secret`]: seed.toString("hex") });
  const attestor = () => new Attestor({ secret: seed, providers: [], notaries: [] }).info.id;
  return { seed, keystore, text, name: kind === "attestor" ? attestor() : new CredentialKey(seed).did };
}

/** Each gives a new key: as a `setting`, as the `flags` of a command that signs, and as what follows `--key`. */
const FORMS = {
  "a variable"(kind) {
    const [{ text, name }, variable] = [newKey(kind), `KEY_${randomBytes(4).toString("hex")}`];
    const env = { PROOFRAIL_SECRET_KEY: text, [variable]: text };
    return { name, env, setting: `env:${variable}`, flags: [], key: [`env:${variable}`] };
  },
  "a key file"(kind) {
    const { text, name } = newKey(kind);
    const path = file(`${text}\n`);
    return { name, setting: { file: path }, flags: ["--key-file", path], key: [path] };
  },
  async "a keystore with its password in a variable"(kind) {
    const { keystore, name } = newKey(kind);
    const [path, env] = [file(await keystore()), { PROOFRAIL_KEY_PASSWORD: PASSWORD }];
    const setting = { keystore: path, password: "env:PROOFRAIL_KEY_PASSWORD" };
    return { name, env, setting, flags: ["--key-file", path], key: [path] };
  },
  async "a keystore with its password in a file"(kind) {
    const { keystore, name } = newKey(kind);
    const [path, password] = [file(await keystore()), file(`${PASSWORD}\n`)];
    const key = [path, "--password-file", password];
    return { name, setting: { keystore: path, password: { file: password } }, flags: ["--key-file", ...key], key };
  },
  "AWS KMS"(kind) {
    const { address: name, arn } = kmsKey(kind);
    return { name, setting: { kms: arn }, flags: ["--kms-key", arn] };
  },
};

async function result(args, env) {
  const { code, stdout, stderr } = await inProcess([...args, "--json"], { env });
  expect(code, stderr).to.equal(0);
  return JSON.parse(stdout);
}

for (const [form, give] of Object.entries(FORMS)) {
  describe(`a key in ${form}`, () => {
    before(useKms);
    before(async () => {
      for (const on of chains) await on.open();
    });

    for (const on of chains) {
      it(`is the deployer's on ${on.name}`, async () => {
        const { name, flags, env } = await give(on.family);
        const place = ["--network", "mine", "--rpc-url", on.rpcUrl, "--testnet", "--dir", scratchDir()];
        const { deployer } = await result(["deploy", ...place, "--modules", "vault", "--dry-run", ...flags], env);
        expect(deployer).to.equal(name);
      });

      it(`is a command's wallet on ${on.name}, which sends, and signs for a relayer to pay`, async () => {
        const { name, flags, env } = await give(on.family);
        await on.client.faucet(name);
        const fields = ["--url", on.url, "--network", on.name, "--token", "native", ...flags];
        await result(["tx", "vault/deposit", "--amount", "7", ...fields], env);
        const { events } = await result(["tx", "vault/withdraw", "--amount", "7", "--relay", ...fields], env);
        expect(events.find((it) => it.name === "Withdrawn").fields).to.include({ owner: name, amount: "7" });
      });
    }

    it("is a fee key, the faucet's and the validator's, on both chains", async () => {
      const [validator, { dataDir }] = [await give("evm"), await sharedStack()];
      const served = [];
      for (const on of chains) served.push({ on, feeKey: await give(on.family), faucet: await give(on.family) });
      const networks = served.map(({ on, feeKey, faucet }) => ({
        manifest: join(dataDir, `deployments/${on.name}.json`),
        rpcUrl: on.rpcUrl,
        sender: { feeKeys: [feeKey.setting], ...QUICK[on.name] },
        faucet: { secretKey: faucet.setting, amount: 1 },
      }));
      const env = Object.assign({}, validator.env, ...served.flatMap((it) => [it.feeKey.env, it.faucet.env]));
      const config = loadConfig(file({ networks, validator: { key: validator.setting } }), env);
      database ??= await testDatabase();
      const relayer = await relayerOn(database, { ...config, logLevel: "silent", roles: ["api", "sender"] });
      try {
        expect((await http(`${relayer.url}/v1/validator`)).body.address).to.equal(validator.name);
        const { keys } = (await http(`${relayer.url}/health`)).body.sender;
        expect(keys.map(({ address }) => address)).to.deep.equal(served.map(({ feeKey }) => feeKey.name));
        for (const { on, faucet } of served)
          expect(relayer.context.networks.get(on.name).faucet.address).to.equal(faucet.name);
      } finally {
        await relayer.stop();
      }
    });

    // They are on a curve that KMS lacks.
    if (form === "AWS KMS") return;

    it("is an issuer's or a holder's", async () => {
      const { name, key, env } = await give("credential");
      expect((await result(["credential", "key", ...key], env)).did).to.equal(name);
    });

    it("is an attestor's", async () => {
      const { name, key, env } = await give("attestor");
      const server = await startServer(["attestor", "--port", "0", "--provider", file(PROVIDER), "--key", ...key], {
        env,
      });
      await server.signal("SIGINT");
      expect(server.id).to.equal(name);
    });
  });
}

describe("a key as people save it", () => {
  const [evm, solana] = [newKey("evm", Buffer.alloc(32, 0x5a)), newKey("solana")];
  const list = [...bs58.decode(solana.text)];
  const read = (kind, content, password = PASSWORD) =>
    readStoredKey({ key: inFile(file(content)), password: inFile(file(password)) }, kind);
  const seedOf = async (...given) => Buffer.from((await read(...given)).seed);
  const savings = [
    (text) => text,
    (text) => `${text}\n`,
    (text) => `\uFEFF${text} \r\n\r\n`,
    (text) => Buffer.from(`\uFEFF${text}\r\n`, "utf16le"),
  ];

  it("is the same with a byte-order mark, any line ending, quotes, or no 0x", async () => {
    for (const [kind, { seed }, ...texts] of [
      ["evm", evm, evm.text, evm.text.slice(2), evm.text.toUpperCase(), `"${evm.text}"`, CAST],
      ["solana", solana, solana.text, `'${solana.text}'`, JSON.stringify(list), `// Fee key\n[${list.join(",\n")},]`],
    ])
      for (const text of texts) for (const save of savings) expect(await seedOf(kind, save(text))).to.deep.equal(seed);
  });

  it("opens with its password saved in those ways, or on the second line", async () => {
    for (const password of [...savings.map((save) => save(PASSWORD)), `another's\n${PASSWORD}\n`])
      expect(await seedOf("evm", CAST, password)).to.deep.equal(evm.seed);
    const normalised = await makeKeystore({ kind: "evm", seed: evm.seed }, PASSWORD.normalize("NFKC"), 16);
    expect(await seedOf("evm", normalised)).to.deep.equal(evm.seed);
  });

  it("is refused by what it is, and never shown", async () => {
    const sealed = await solana.keystore();
    const altered = (crypto) => ({ ...sealed, crypto: { ...sealed.crypto, ...crypto } });
    for (const [kind, content, message, password] of [
      ["evm", solana.text, /expected an EVM private key, and this is a Solana secret key/],
      ["evm", list, /and this is a Solana secret key/],
      ["evm", sealed, /and this is a Solana secret key/],
      ["solana", evm.text, /expected a Solana secret key, and this is an EVM private key/],
      ["solana", CAST, /and this is an EVM private key/],
      ["credential", evm.text, /expected a credential key, and this is an EVM private key/],
      ["evm", newKey("attestor").text, /and this is an attestor's key/],
      ["evm", evm.name, /this is an address/],
      ["solana", solana.name, /this is an address/],
      ["evm", `${"test ".repeat(11)}junk`, /this is a recovery phrase/],
      ["evm", "\n", /this is empty/],
      ["evm", evm.text.slice(0, -1), /64 hex digits/],
      ["evm", "f".repeat(64), /64 hex digits/],
      ["solana", list.with(40, list[40] ^ 1), /64 bytes/],
      ["evm", CAST, /the password is wrong/, "pass word"],
      ["evm", CAST.slice(0, -20), /damaged: it is not valid JSON/],
      ["evm", CAST.replace('"version":3', '"version":4'), /keystore of version 3/],
      ["evm", CAST.replace('"p":1', '"P":"129"'), /takes too long to open/],
      ["solana", altered({ kdf: "pbkdf2", kdfparams: { c: 2 ** 23 + 1 } }), /takes too long to open/],
      ["solana", altered({ kdf: "argon2" }), /unknown cipher/],
      ["solana", altered({ cipherparams: { iv: "00".repeat(16) } }), /: the keystore is damaged$/],
    ]) {
      const error = await refused(read(kind, content, password), "invalid_config", message);
      expect(error.message.replace(/^\S+: /, "")).not.to.match(/\w{16}|pass w/);
    }
    const later = { ...sealed, "x-proofrail": { formatVersion: 2 } };
    await refused(read("solana", later), "unsupported_version", /keystore has format 2/);
    await refused(readStoredKey({ key: inFile(file(CAST)), password: inText("env:PW", {}) }), "invalid_config", /"PW"/);
  });

  it("is not shown when it is given in place of a file or a KMS key, or in a setting of no known form", async () => {
    const [on] = chains;
    await Promise.all([on.open(), useKms()]);
    const deploy = ["deploy", "--network", "mine", "--rpc-url", on.rpcUrl, "--testnet", "--dir", scratchDir()];
    for (const [flags, message] of [
      [["--key-file", evm.text], /looks like the key itself/],
      [["--kms-key", evm.text], /expected an AWS KMS key/],
      [["--key-file", file(CAST)], /needs a password: set PROOFRAIL_KEY_PASSWORD/],
      [["--key-file", "a", "--kms-key", "alias/b"], /cannot be used with/],
    ]) {
      const outcome = await inProcess([...deploy, ...flags]);
      expectUnusable(outcome, message);
      expect(outcome.stderr).not.to.include(evm.text.slice(2, 18));
    }
    const load = () => loadConfig(file({ validator: { key: { secret: evm.text } } }), {});
    expect((await refused(load, "invalid_config", /validator\.key: expected "env/)).message).not.to.include(
      evm.text.slice(2, 18),
    );
  });
});

describe("proofrail keystore", () => {
  it("encrypts a key into a private file, and never replaces one", async () => {
    const [{ text, name, seed }, path] = [newKey("solana"), join(scratchDir(), "sealed.json")];
    const [args, env] = [["keystore", path, "--key-file", file(text)], { PROOFRAIL_KEY_PASSWORD: PASSWORD }];
    expectUnusable(await inProcess(args), /needs a password/);
    expectUnusable(await inProcess([...args, "--password-file", file("\n")]), /password is empty/);
    const { stdout } = await proofrail([...args, "--json"], { env });
    expect(JSON.parse(stdout)).to.deep.equal({ path, kind: "solana", address: name });
    expect(statSync(path).mode & 0o777).to.equal(0o600);
    expect(JSON.parse(readFileSync(path, "utf8"))).to.have.keys("id", "version", "crypto", "x-proofrail");
    const opened = await readStoredKey({ key: inFile(path), password: inText(PASSWORD, {}) });
    expect(Buffer.from(opened.seed)).to.deep.equal(seed);
    expectUnusable(await inProcess(args, { env }), /is there already/);
  });
});

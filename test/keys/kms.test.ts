import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ed25519 } from "@noble/curves/ed25519.js";
import bs58 from "bs58";
import { expect } from "chai";
import { hexlify, recoverAddress, Signature } from "ethers";
import { openKmsSigner } from "../../host/signing/kms/signer.ts";
import { openServerKey } from "../../host/signing/signer.ts";
import { newDeployer } from "../deploy/deployer.ts";
import { chains, evm, sharedStack } from "../support/chains.ts";
import { CLI, proofrail, scratchDir } from "../support/cli.ts";
import { eventually } from "../support/eventually.ts";
import { inProcess } from "../support/in-process.ts";
import { kmsKey, useKms } from "../support/kms.ts";
import { refused } from "../support/refusal.ts";

function times(count, fault) {
  return () => (count-- > 0 ? fault : undefined);
}

async function expectSigns(signer, { address }) {
  const bytes = randomBytes(32);
  const signature = await signer.sign(bytes);
  if (!address.startsWith("0x")) return expect(ed25519.verify(signature, bytes, bs58.decode(address))).to.equal(true);
  expect(Signature.from(hexlify(signature)).isValid(), "s is the lower").to.equal(true);
  expect(recoverAddress(bytes, hexlify(signature))).to.equal(address);
}

describe("a key in AWS KMS", () => {
  beforeEach(useKms);
  after(useKms);

  it("gives Ethereum's signature for a high s, a low one, and a short r", async () => {
    const key = kmsKey("evm");
    const signer = await openKmsSigner("evm", key.arn);
    for (key.suits of [(it) => it.hasHighS(), (it) => !it.hasHighS()])
      for (let i = 0; i < 8; i++) await expectSigns(signer, key);
    key.suits = ({ r }) => r < 2n ** 247n;
    await expectSigns(signer, key);
  });

  it("signs 4,096 bytes for Solana, and refuses more without asking", async () => {
    const key = kmsKey("solana");
    const signer = await openKmsSigner("solana", key.id);
    expect(await signer.sign(randomBytes(4096))).to.have.length(64);
    await refused(signer.sign(randomBytes(4097)), "too_large", /at most 4096 bytes/);
    expect(key.calls).to.deep.equal(["GetPublicKey", "Sign"]);
  });

  for (const [family, other] of [
    ["evm", "solana"],
    ["solana", "evm"],
  ]) {
    it(`stays the same ${family} key when its alias is moved, and takes no other key's signature`, async () => {
      const [key, next] = [kmsKey(family), kmsKey(family)];
      const signer = await openKmsSigner(family, key.alias("alias/fee-key"));
      next.alias("alias/fee-key");
      await expectSigns(signer, key);
      key.signsWith = next;
      await refused(signer.sign(randomBytes(32)), "signer_unavailable", new RegExp(`not one of ${key.address}`));
    });

    it(`is refused for ${family} if it is of another spec or usage`, async () => {
      const needs = /the key is "ECC_\w+" for "\w+", and \w+ needs ECC_\w+ for SIGN_VERIFY/;
      for (const { arn } of [kmsKey(other), kmsKey(family, { KeyUsage: "KEY_AGREEMENT" })])
        await refused(openKmsSigner(family, arn), "invalid_config", needs);
    });
  }

  it("is looked for in its ARN's region", async () => {
    const key = kmsKey("evm", { region: "us-east-2" });
    expect((await openKmsSigner("evm", key.arn)).address).to.equal(key.address);
    await refused(openKmsSigner("evm", key.id), "invalid_config", /no such key in this account and region/);
  });

  it("signs past throttling and a fault of the service", async () => {
    const key = kmsKey("evm");
    const signer = await openKmsSigner("evm", key.arn);
    for (const fault of ["ThrottlingException", "KMSInternalException"]) {
      key.fault = times(2, fault);
      await expectSigns(signer, key);
    }
    expect(key.calls).to.have.length(7);
  });

  it("names what the operator must mend, and never the account; once it is open, that is an outage", async () => {
    const key = kmsKey("evm");
    const signer = await openKmsSigner("evm", key.arn);
    for (const [fault, message] of [
      ["DisabledException", /the key is disabled/],
      ["KMSInvalidStateException", /pending deletion/],
      ["AccessDeniedException", /allow kms:GetPublicKey and kms:Sign/],
    ]) {
      key.fault = () => fault;
      const errors = [
        await refused(openKmsSigner("evm", key.arn), "invalid_config", message),
        await refused(signer.sign(randomBytes(32)), "signer_unavailable", message),
      ];
      expect(JSON.stringify(errors)).not.to.include("111122223333");
    }
  });

  it("is given up on when the service hangs", async () => {
    const key = Object.assign(kmsKey("solana"), { fault: () => "hang" });
    await refused(openKmsSigner("solana", key.arn, 50), "signer_unavailable", /does not answer/);
  });

  it("is given up on when the client never comes to send, as when its source of credentials hangs", async () => {
    const { KMS } = await import("@aws-sdk/client-kms");
    const { getPublicKey } = KMS.prototype;
    KMS.prototype.getPublicKey = () => new Promise(() => {});
    try {
      await refused(openKmsSigner("evm", kmsKey("evm").arn, 50), "signer_unavailable", /does not answer/);
    } finally {
      KMS.prototype.getPublicKey = getPublicKey;
    }
  });

  it("is asked for once by all who wait for a server's key, and a fault found after the start is an outage", async () => {
    const key = Object.assign(kmsKey("evm"), { fault: () => "UnknownError" });
    const held = await openServerKey("validator.key", "evm", { kms: key.arn });
    key.fault = () => "DisabledException";
    await eventually(async () => {
      const errors = await Promise.all(Array.from({ length: 20 }, () => refused(held.open(), "signer_unavailable")));
      return errors.every(({ message }) => /^validator\.key: .*the key is disabled/.test(message));
    });
    expect(key.calls).to.have.length(2);
    key.fault = undefined;
    expect((await eventually(() => held.open().catch(() => {}))).address).to.equal(key.address);
  });

  it("says when the credentials are wrong or missing", async () => {
    const { arn } = kmsKey("evm");
    process.env.AWS_ACCESS_KEY_ID = "another";
    await refused(openKmsSigner("evm", arn), "invalid_config", /does not accept the credentials/);
    for (const name of ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"]) delete process.env[name];
    await refused(openKmsSigner("evm", arn), "invalid_config", /no AWS credentials were found/);
  });

  it("needs AWS's client, which nothing else does, and says how to install it", async () => {
    await evm.open();
    const hook = join(scratchDir(), "without-client.mjs");
    writeFileSync(
      hook,
      `import { registerHooks } from "node:module";
       const away = { parentURL: import.meta.url };
       registerHooks({ resolve: (name, context, next) => next(name, name.startsWith("@aws-sdk/") ? away : context) });`,
    );
    const place = ["--network", "mine", "--rpc-url", evm.rpcUrl, "--testnet", "--dir", scratchDir(), "--dry-run"];
    const command = CLI.toSpliced(1, 0, "--import", hook);
    const { stderr } = await proofrail(["deploy", ...place, "--kms-key", kmsKey("evm").arn], { command });
    expect(stderr).to.match(/^error: .*run `npm install @aws-sdk\/client-kms@3\.\d+\.\d+`/);
  });

  it("is tried by doctor, which finds one that may be read and not signed with", async () => {
    await evm.open();
    const [feeKey, faucet, validator] = [kmsKey("evm"), kmsKey("evm"), kmsKey("evm")];
    faucet.fault = (operation) => operation === "Sign" && "AccessDeniedException";
    const [dir, { dataDir }] = [scratchDir(), await sharedStack()];
    const network = {
      manifest: join(dataDir, "deployments/evm-local.json"),
      rpcUrl: evm.rpcUrl,
      sender: { feeKeys: [{ kms: feeKey.arn }], feeCap: 10 ** 11, dailyBudget: 1 },
      faucet: { secretKey: { kms: faucet.arn }, amount: 1 },
    };
    const config = { networks: [network], validator: { key: { kms: validator.arn } } };
    writeFileSync(join(dir, "proofrail.config.json"), JSON.stringify(config));
    const { code, stdout } = await inProcess(["doctor", "--json"], { cwd: dir, env: { DATABASE_URL: undefined } });
    const found = JSON.parse(stdout).findings.filter(({ check }) => check === "key");
    expect([code, ...found.map(({ subject, status, message }) => `${subject} ${status}: ${message}`)]).to.deep.equal([
      1,
      `evm-local sender.feeKeys.0 ok: it signs as ${feeKey.address}`,
      "evm-local faucet.secretKey lacking: AWS KMS: access is denied; allow kms:GetPublicKey and kms:Sign on the key (AccessDeniedException)",
      `validator.key ok: it signs as ${validator.address}`,
    ]);
  });

  for (const on of chains) {
    it(`deploys the vault on ${on.name}, and goes on after an outage half-way`, async () => {
      await on.open();
      const [key, deployer] = [kmsKey(on.family), await newDeployer(on.family, on.rpcUrl, { funds: 0n })];
      await on.client.faucet(key.address);
      const place = ["--network", deployer.network, "--rpc-url", on.rpcUrl, "--testnet", "--dir", deployer.dir];
      const deploy = () => inProcess(["deploy", ...place, "--modules", "vault", "--test-token", "--kms-key", key.arn]);
      const allowed = on.family === "evm" ? 2 : 10;
      key.fault = () => key.calls.length > allowed && "DisabledException";
      expect((await deploy()).stderr).to.match(/the key is disabled .*\(signer_unavailable\)\n$/);
      key.fault = times(1, "ThrottlingException");
      const { code, stderr } = await deploy();
      expect(code, stderr).to.equal(0);
      expect(deployer.manifest().origin.deployer).to.equal(key.address);
      expect(await deployer.differences()).to.deep.equal([]);
    });
  }
});

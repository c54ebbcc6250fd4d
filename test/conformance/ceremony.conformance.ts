import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { packagePath } from "../../host/paths.ts";
import { startScratchStack } from "../../scripts/dev/scratch-stack.ts";
import { connect, keyWallet } from "../../sdk/chains/connect.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { prove, releaseProver } from "../../sdk/proving/prove.ts";
import { beginCeremony } from "../../toolchain/ceremony/begin.ts";
import { publishedAs } from "../../toolchain/ceremony/ptau/published.ts";
import { chains } from "../support/chains.ts";
import { expectUnusable, proofrail, scratchDir } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";
import { rawRecord } from "../support/verifier-calls.ts";

const folder = join(process.env.PROOFRAIL_VECTORS, "ptau");
const table = JSON.parse(readFileSync(join(folder, "hashes.json"), "utf8"));
const [ptau, circuit] = [join(folder, table.local.file), packagePath("circuits/threshold.circom")];

async function run(...args) {
  const { code, stdout, stderr } = await proofrail([...args, "--json"]);
  expect(code, stderr).to.equal(0);
  expect(stderr.split("\n").filter((line) => line !== "" && !line.endsWith(" ..."))).to.deep.equal([]);
  return JSON.parse(stdout);
}

describe("the published Powers of Tau", () => {
  it("are known by the names and hashes of the table", () => {
    for (const [power, { file, blake2b512 }] of Object.entries(table.powers))
      expect(publishedAs({ power: +power, hash: blake2b512 })).to.equal(file);
  });

  it("are refused with one bit changed", async () => {
    const [dir, bytes] = [scratchDir(), readFileSync(ptau)];
    bytes[bytes.length - 1] ^= 1;
    writeFileSync(join(dir, "changed.ptau"), bytes);
    await refused(beginCeremony(circuit, dir, join(dir, "changed.ptau")), "invalid_ptau", /not its published hash/);
  });
});

describe("a ceremony for the threshold circuit, from the real Powers of Tau", () => {
  let keys: string;
  let keyId: string;
  let published: string[];
  let stack;
  let proved;
  const deployed = () => join(stack.dataDir, "deployments/circuits/threshold");

  before(async () => {
    keys = join(scratchDir(), "keys");
    const begun = await run("setup", circuit, "--out", keys, "--ptau", ptau);
    expect(begun).to.include({ setup: "ceremony", finished: false, powerNeeded: 10 });
    published = [];
    for (const name of ["Alice", "Bob"])
      published.push((await run("ceremony", "contribute", keys, "--name", name)).hash);
    ({ keyId } = await run("ceremony", "finalize", keys, "--ptau", ptau, "--beacon", `0x${"c3".repeat(32)}`));
    stack = await startScratchStack({ slotMs: 40, keys: [keys], ptau: [ptau] });
    const input = JSON.parse(readFileSync(packagePath("examples/threshold/input.json"), "utf8"));
    proved = await prove(readCircuitFolder(deployed()), input).finally(releaseProver);
  });
  after(() => stack?.stop());

  it("verifies from the deployment's copy, with the hashes that the contributors were given", async () => {
    const verdict = await run("ceremony", "verify", deployed(), "--ptau", ptau, "--circuit", circuit);
    expect(verdict).to.include({ valid: true, finished: true, keyId });
    expect(verdict.ptau).to.include({ published: table.local.file, hash: table.local.blake2b512 });
    expect(verdict.contributions.filter(({ beacon }) => !beacon).map(({ hash }) => hash)).to.deep.equal(published);
  });

  it("is not deployed by dev if one of the files given to verify it cannot be read", async () => {
    const flags = ["--port", "0", "--evm-port", "0", "--solana-port", "0", "--data-dir", scratchDir()];
    const files = ["--ptau", join(keys, "none.ptau"), "--ptau", ptau];
    expectUnusable(await proofrail(["dev", ...flags, "--keys", keys, ...files]), /none\.ptau: no such file/);
  });

  for (const on of chains) {
    it(`is deployed on ${on.name}, which accepts its proof, and not with an input changed`, async () => {
      const { manifest, rpcUrl, accounts } = stack.networks.find(({ name }) => name === on.name);
      expect(manifest.circuits.threshold).to.deep.equal({ keyId, setup: "ceremony", folder: "circuits/threshold" });
      expect(manifest.circuits.payment.setup).to.equal("solo");
      const client = new RelayerClient(stack.url).network(on.name);
      expect(await client.read("verifier/name", { name: "threshold" })).to.include({ keyId });

      const wallet = keyWallet(manifest, rpcUrl, accounts.users[0].secretKey);
      const changed = proved.publicInputs.map((value, i) => BigInt(value) + (i === 1 ? 1n : 0n));
      const calls = rawRecord(wallet.address, keyId, proofWords(readProof(proved.proof)), changed);
      // On this stack, not the shared one, and past the SDK's check, so that the refusal is the chain's own.
      await refused(on.sendRaw.call({ chain: connect(manifest, rpcUrl) }, wallet, calls), "invalid_proof");
      const { statementId } = await client.send(wallet, "verifier/record", { keyId, ...proved });
      expect(await client.read("verifier/record", { statementId })).to.include({ recorder: wallet.address });
    });
  }
});

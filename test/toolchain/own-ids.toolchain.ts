// A deployment has ids of its own. Its programs must be what the compiler makes of them, and a user's must find them.
import { spawnSync } from "node:child_process";
import { copyFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PublicKey } from "@solana/web3.js";
import { expect } from "chai";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { startLocalChains } from "../../scripts/chains/index.ts";
import { CATALOGUE } from "../../scripts/modules/catalogue.ts";
import { keccak } from "../../sdk/crypto/bytes.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { accountBinding } from "../../sdk/deployment/binding.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { thresholdCommitment } from "../../sdk/verifier/threshold.ts";
import { identityOf, shippedWithIds } from "../../toolchain/programs/own-ids.ts";
import { chooseProbe, localIds } from "../../toolchain/programs/places.ts";
import { buildCrate } from "../../toolchain/programs/routes.ts";
import { newDeployer } from "../deploy/deployer.ts";
import { deployer as exampleDeployer } from "../examples/calls.ts";
import { venues } from "../examples/margin-venue-calls.ts";
import { approvingOwner, balanceOf, DEPOSIT, tokenOf } from "../examples/owners.ts";
import { examplePrograms } from "../examples/programs.ts";
import { contextOf, gates, initializeGate } from "../examples/threshold-gate-calls.ts";
import { seededBytes } from "../release/seeded.ts";
import { solana } from "../support/chains.ts";
import { scratchDir } from "../support/cli.ts";
import { testDatabase } from "../support/database.ts";
import { refused } from "../support/refusal.ts";
import { relayerOn } from "../support/relayer.ts";
import { story } from "../support/story.ts";

function manifestOf(json) {
  const path = join(scratchDir(), "solana-devnet.json");
  writeJsonFile(path, json);
  return path;
}

describe("a shipped program with other ids written into it", function () {
  this.timeout(600_000);
  const [local, ids] = [localIds(), {}];
  const probe = chooseProbe(local).ids;
  // Neither these nor their bumps are those by which the places were found.
  for (const module of Object.keys(local))
    for (let attempt = 0; !ids[module]; attempt++) {
      const address = `${new PublicKey(seededBytes(`${module} ${attempt}`))}`;
      if ([local, probe].every((it) => identityOf(it[module]).at(-1) !== identityOf(address).at(-1)))
        ids[module] = address;
    }

  // The order book names two other modules. The rebuild check holds every program to the probe's ids.
  for (const module of ["vault", "orderbook"])
    it(`is, for the ${module}, byte for byte what its sources build under those ids`, () => {
      const deployment = manifestOf({ family: "solana", contracts: ids });
      const built = buildCrate(packagePath("programs", module), "llvm", { locked: true, deployment });
      expect(built.includes(identityOf(ids[module]).subarray(0, 32))).to.equal(true);
      expect(shippedWithIds(CATALOGUE[module].program.path, ids).binary.equals(built)).to.equal(true);
    });
});

/** An example as a user would have it: outside this workspace, and told of the deployment as the docs say. */
function usersCopy(example, manifest) {
  const [folder, source] = [scratchDir(), packagePath("examples", example, "program")];
  cpSync(join(source, "src"), join(folder, "src"), { recursive: true });
  copyFileSync(packagePath("Cargo.lock"), join(folder, "Cargo.lock"));
  const workspace = readFileSync(packagePath("Cargo.toml"), "utf8").replace(/^(members|exclude) = .*$/gm, "");
  const own = readFileSync(join(source, "Cargo.toml"), "utf8").replaceAll("../../../", `${packagePath()}/`);
  writeFileSync(join(folder, "Cargo.toml"), own + workspace);
  const [, settings] = /^```toml\n(# \.cargo\/config\.toml[^`]*)/m.exec(
    readFileSync(packagePath("docs/solana-build.md"), "utf8"),
  );
  for (const part of [".cargo", "deployments"]) mkdirSync(join(folder, part));
  writeFileSync(join(folder, ".cargo/config.toml"), settings);
  writeFileSync(join(folder, "deployments/solana-devnet.json"), manifest);
  return folder;
}

describe("the example programs, on a deployment with ids of its own", function () {
  this.timeout(900_000);
  const [step, dataDir] = [story(), scratchDir()];
  let chains, deployer, database, relayer;

  async function stop() {
    await relayer?.stop();
    await chains?.stop();
  }
  async function start(programs) {
    await stop();
    chains = await startLocalChains({ dataDir, evmPort: 0, solanaPort: 0, slotMs: 50, programs });
  }
  async function serve() {
    const network = {
      manifest: deployer.manifest(),
      rpcUrl: chains.solanaUrl,
      publicRpcUrl: chains.solanaUrl,
      family: "solana",
    };
    const testToken = { address: network.manifest.tokens[0].address, amount: 10n ** 6n };
    const faucet = { secretKey: deployer.secret, amount: 10n ** 9n, testToken, perHour: 100 };
    relayer = await relayerOn(database, { roles: ["api", "indexer"], networks: [{ ...network, faucet }] });
    solana.attach(network, relayer.url);
  }

  before(async () => {
    await start(examplePrograms);
    [deployer, database] = [await newDeployer("solana", chains.solanaUrl), await testDatabase()];
    await deployer.fund(exampleDeployer.address);
    await deployer.deploy({ modules: ["verifier", "vault"], testToken: true });
    await serve();
  });
  after(stop);

  step("find none of its accounts as they are built by default, for the local chain", async () => {
    await refused(initializeGate(exampleDeployer, deployer.manifest().circuits.threshold.keyId), "unknown_key");
  });

  step("are built for it from its manifest, and leave its ids in no other build", async () => {
    // As an editor on Windows would save it.
    const manifest = `\uFEFF${readFileSync(deployer.path, "utf8").replaceAll("\n", "\r\n")}`;
    const [{ path: committed }] = examplePrograms;
    const isAsCommitted = () =>
      buildCrate(dirname(committed), "llvm", { locked: true }).equals(readFileSync(committed));
    expect(isAsCommitted()).to.equal(true);
    const rebuilt = examplePrograms.map((program) => {
      const path = join(scratchDir(), "program.so");
      writeFileSync(path, buildCrate(usersCopy(/examples\/([\w-]+)\/program/.exec(program.path)[1], manifest), "llvm"));
      expect(readFileSync(path).equals(readFileSync(program.path))).to.equal(false);
      return { ...program, path };
    });
    expect(isAsCommitted(), "a later build for the local chain").to.equal(true);
    await start(rebuilt);
    await serve();
  });

  step("lock a margin in its vault, and settle a loss", async () => {
    const [authority, treasury, id] = [await solana.actor(), await solana.actor(), keccak(Buffer.from("position"))];
    await solana.client.send(treasury, "vault/deposit", { token: tokenOf(solana), amount: "1" });
    const venue = await venues["solana-local"]({ authority, treasury, termSeconds: 3600 });
    const trader = await approvingOwner(solana, venue.operator);
    await venue.open(trader, id, 400);
    expect(await balanceOf(solana, trader)).to.deep.equal({ total: DEPOSIT, locked: 400 });
    await venue.close(authority, trader, id, 150);
    expect(await balanceOf(solana, trader)).to.deep.equal({ total: DEPOSIT - 150, locked: 0 });
    expect(await balanceOf(solana, treasury)).to.deep.equal({ total: 151, locked: 0 });
  });

  step("unlock funds by a record in its verifier", async () => {
    const { keyId, folder } = solana.manifest.circuits.threshold;
    const [gate, salt] = [await gates["solana-local"](keyId), randomSalt()];
    const owner = await approvingOwner(solana, gate.operator);
    const terms = {
      amount: 400,
      deadline: (await solana.now()) + 3600,
      commitment: thresholdCommitment(8n, salt),
      threshold: 7n,
    };
    await gate.lock(owner, terms);
    await refused(gate.unlock(owner, owner, gate.lockId(owner, terms)), "unknown_record");

    const account = accountBinding(solana.manifest, gate.contract, owner.address, contextOf(solana, terms));
    const proved = await prove(readCircuitFolder(join(deployer.dir, folder)), {
      value: 8n,
      salt,
      threshold: 7n,
      account,
    });
    const { statementId } = await solana.client.send(owner, "verifier/record", { keyId, ...proved });
    await gate.unlock(owner, owner, statementId);
    expect(await balanceOf(solana, owner)).to.deep.equal({ total: DEPOSIT, locked: 0 });
  });
});

describe("a manifest that the modules' crates cannot take their ids from", function () {
  this.timeout(600_000);
  const { verifier } = localIds();

  for (const [name, text, cause] of [
    [
      "is of an EVM chain",
      JSON.stringify({ family: "evm", contracts: { vault: "0x00" } }),
      "is not the manifest of a Solana deployment",
    ],
    [
      "lacks the module",
      JSON.stringify({ family: "solana", contracts: { verifier } }),
      "has no vault module; deploy it first",
    ],
    [
      "has no address there",
      JSON.stringify({ family: "solana", contracts: { vault: 'a"\nb' } }),
      "which is not a Solana address",
    ],
    ["is cut off", '{ "family": "sol', "is not JSON"],
  ])
    it(`stops the build if it ${name}`, () => {
      const script = `(await import(process.argv[1])).buildCrate(process.argv[2], "llvm")`;
      const args = [packagePath("toolchain/programs/routes.ts"), usersCopy("margin-venue", text)];
      const { status, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", script, ...args]);
      expect(status).to.equal(1);
      expect(`${stderr}`)
        .to.match(/PROOFRAIL_MANIFEST: ".*solana-devnet.json" /)
        .and.include(cause);
    });
});

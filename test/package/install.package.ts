// The git install is of the last commit.
import { lstatSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import semver from "semver";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import { onChainModules } from "../../sdk/modules/list.ts";
import { scratchDir, startServer } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";
import { install, shell, tarball, USER_ENV } from "./installed.ts";

const PROVE = `
import { readFileSync, writeFileSync } from "node:fs";
import { prove, readCircuitManifest, releaseProver } from "proofrail";
const json = (path) => JSON.parse(readFileSync(path, "utf8"));
const [wasm, zkey] = ["wasm", "zkey"].map((kind) => readFileSync("threshold/circuit." + kind));
const manifest = readCircuitManifest(json("threshold/circuit.json"));
const { proof, publicInputs } = await prove({ manifest, wasm, zkey }, json(process.env.INPUT));
writeFileSync("proof.json", JSON.stringify(proof));
writeFileSync("public.json", JSON.stringify(publicInputs));
await releaseProver();
`;

let packed;

/** One folder, to spare an install: first with only the SDK, and then with the rest. The tutorial installs all at once. */
function sdkFolder() {
  packed ??= tarball().then((path) => install(path, "--omit=optional --engine-strict"));
  return packed;
}

const INSTALLS = {
  async "npm pack"() {
    const folder = await sdkFolder();
    await shell("npm install --include=optional --engine-strict", folder);
    return folder;
  },
  "a git URL": () => install(`git+${pathToFileURL(PACKAGE_ROOT)}`),
};

function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => !path.startsWith(".proofrail"));
  return paths.map((path) => `${path} ${lstatSync(join(folder, path)).mtimeMs}`).sort();
}

describe("the tarball", function () {
  this.timeout(900_000);
  const check = async (tool, flags) =>
    shell(`"$NODE_24" node_modules/.bin/${tool} "$TARBALL" ${flags} >&2`, PACKAGE_ROOT, {
      NODE_24: process.execPath,
      TARBALL: await tarball(),
    });

  it("passes publint", () => check("publint", "--strict"));

  it("passes attw", () => check("attw", "--profile esm-only --no-definitely-typed"));
});

describe("the package, with only the SDK", function () {
  this.timeout(900_000);
  let folder;
  before(async () => {
    folder = await sdkFolder();
  });

  it("resolves to packages that all accept Node 20.19.0, the optional ones too", () => {
    const { packages } = JSON.parse(readFileSync(join(folder, "package-lock.json"), "utf8"));
    expect(packages).to.include.keys("node_modules/ethers", "node_modules/express");
    const refusing = Object.keys(packages).filter(
      (it) => !semver.satisfies("20.19.0", packages[it].engines?.node ?? "*"),
    );
    expect(refusing).to.deep.equal([]);
  });

  it("exports the SDK, the ABIs and the IDLs with their types", async () => {
    const imports = Object.keys(onChainModules).flatMap((module, i) => [
      `import abi${i} from "proofrail/abi/${module}.json" with { type: "json" };`,
      `import idl${i} from "proofrail/idl/${module}.json" with { type: "json" };`,
      `console.log(abi${i}.length > 0 && idl${i}.metadata.name);`,
    ]);
    const program = [
      'import { RelayerClient, type Wallet } from "proofrail";',
      ...imports,
      'const network = new RelayerClient("http://127.0.0.1:1").network("any");',
      "export async function deposit(wallet: Wallet): Promise<string | undefined> {",
      "  // @ts-expect-error",
      '  await network.send(wallet, "vault/deposit", { token: "tUSD" });',
      ...["vault/deposits", "stateRoot/commit", "ballot/add_voter"].flatMap((name) => [
        "  // @ts-expect-error",
        `  await network.send(wallet, "${name}", {});`,
      ]),
      '  await network.send(wallet, "ballot/add-voter", { commitment: 1n });',
      '  return (await network.send(wallet, "vault/deposit", { token: "tUSD", amount: 1n })).transactions[0]?.hash;',
      "}",
    ];
    writeFileSync(join(folder, "use.ts"), program.join("\n"));
    const flags = "--strict --skipLibCheck --module nodenext --resolveJsonModule --outDir built";
    const output = await shell(`node "$TSC" ${flags} use.ts >&2 && node built/use.js`, folder, {
      TSC: packagePath("node_modules/.bin/tsc"),
    });
    expect(output.trim().split("\n")).to.deep.equal(Object.values(onChainModules).map(({ idl }) => idl.metadata.name));
  });

  it("proves and verifies, in a program and by command", async () => {
    const setup = await inProcess([
      "setup",
      packagePath("circuits/threshold.circom"),
      "--out",
      join(folder, "threshold"),
    ]);
    expect(setup.code, setup.stderr).to.equal(0);
    writeFileSync(join(folder, "prove.js"), PROVE);
    const env = { INPUT: packagePath("examples/threshold/input.json"), PROOFRAIL_CACHE_DIR: scratchDir() };
    const verify = (proof) => `npx proofrail verify threshold/verification_key.json ${proof}`;
    const script = `node prove.js; ${verify("proof.json")}; npx proofrail prove threshold "$INPUT" --out made | tail -n 1; ${verify("made/proof.json")}`;
    expect(await shell(script, folder, env)).to.equal("valid\nProver: wasm\nvalid\n");
    expect(readdirSync(join(folder, "node_modules"))).not.to.include.members(["snarkjs"]);
  });

  it("builds the native prover with one command, outside the package, and then proves with that", async () => {
    const env = { INPUT: packagePath("examples/threshold/input.json"), PROOFRAIL_CACHE_DIR: scratchDir() };
    const before = filesIn(join(folder, "node_modules/proofrail"));
    const script = 'npx proofrail build-prover >&2; npx proofrail prove threshold "$INPUT" --out made --json';
    expect(JSON.parse(await shell(script, folder, env)).prover).to.equal("native");
    expect(filesIn(join(folder, "node_modules/proofrail"))).to.deep.equal(before);
  });

  it("names the command that installs what dev or setup needs", async () => {
    for (const command of [
      "dev --port 0 --evm-port 0 --solana-port 0",
      "setup node_modules/proofrail/circuits/threshold.circom --out none",
    ])
      expect(await shell(`npx proofrail ${command} 2>&1 || echo $?`, folder), command).to.match(
        /^error: .* is not installed: run `npm install --include=optional` \(missing_package\)\n3\n$/,
      );
  });
});

for (const [name, installed] of Object.entries(INSTALLS)) {
  describe(`the package, installed from ${name}`, function () {
    this.timeout(900_000);
    let folder;
    before(async () => {
      folder = await installed();
    });

    it("runs demo and dev on the machine's own Node, and writes only to its data and cache folders", async () => {
      const [home, temporary, before] = [scratchDir(), scratchDir(), filesIn(folder)];
      const env = { HOME: home, TMPDIR: temporary, npm_config_cache: scratchDir(), NODE_DISABLE_COMPILE_CACHE: "1" };
      // The other modules' stories are told by the same compiled code in the deployment test.
      const { steps } = JSON.parse(await shell("npx proofrail demo verifier --json", folder, env));
      expect([...new Set(steps.map(({ network }) => network))]).to.have.members(["evm-local", "solana-local"]);

      const ports = ["--port", "0", "--evm-port", "0", "--solana-port", "0"];
      const how = { command: ["npx", "proofrail"], cwd: folder, env: { ...USER_ENV, ...env } };
      const dev = await startServer(["dev", ...ports], how);
      try {
        for (const path of ["/health", "/docs"]) expect((await fetch(dev.url + path)).status, path).to.equal(200);
      } finally {
        await dev.signal("SIGINT");
      }
      expect(readdirSync(join(folder, ".proofrail"))).to.include("deployments");
      expect(filesIn(folder)).to.deep.equal(before);
      expect([readdirSync(home), readdirSync(temporary)]).to.deep.equal([[], []]);
    });

    if (name !== "npm pack") return;

    it("exports its Solidity and Circom sources", async () => {
      const contract = 'pragma solidity ^0.8.0; import "proofrail/contracts/vault/Vault.sol"; contract Mine {}';
      writeFileSync(join(folder, "Mine.sol"), `// SPDX-License-Identifier: MIT\n${contract}`);
      await shell('node "$SOLC" --abi --base-path . --include-path node_modules -o abi Mine.sol', folder, {
        SOLC: packagePath("node_modules/.bin/solcjs"),
      });
      expect(readdirSync(join(folder, "abi"))).to.include("proofrail_contracts_vault_Vault_sol_Vault.abi");
      writeFileSync(
        join(folder, "mine.circom"),
        'pragma circom 2.1.0;\ninclude "proofrail/circuits/threshold.circom";',
      );
      await shell("npx proofrail setup mine.circom --out keys", folder);
      expect(readdirSync(join(folder, "keys"))).to.include("verification_key.json");
    });

    it("has the licences of the code that it copies, and only the compiler inputs that its contracts name", () => {
      const root = join(folder, "node_modules/proofrail");
      const read = (...path) => readFileSync(join(root, ...path), "utf8");
      expect(read("dist/relayer/jobs/pg-boss.js.LEGAL.txt")).to.match(/^pg-boss [\d.]+ \(MIT\)$/m);
      expect(readdirSync(join(root, "artifacts/console/swagger-ui"))).to.include.members(["LICENSE", "NOTICE"]);
      const named = readdirSync(packagePath("artifacts"), { recursive: true })
        .filter((path) => /\.sol\/\w+\.json$/.test(path))
        .map((path) => `${JSON.parse(readFileSync(packagePath("artifacts", path), "utf8")).buildInfoId}.json`);
      expect(named).to.include.members(readdirSync(join(root, "artifacts/build-info")));
    });

    it("has the sources that a deployment builds its Solana programs from", async () => {
      const shipped = (root) => readdirSync(join(root, "programs"), { recursive: true }).sort();
      const root = join(folder, "node_modules/proofrail");
      expect(shipped(root)).to.deep.equal(shipped(PACKAGE_ROOT));
      expect(readdirSync(root)).to.include.members(["Cargo.toml", "Cargo.lock"]);
    });
  });
}

// The git install is of the last commit.
import { lstatSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import { onChainModules } from "../../sdk/modules/list.ts";
import { scratchDir, startServer } from "../support/cli.ts";
import { install, shell, tarball, USER_ENV } from "./installed.ts";

const SOURCES = { "npm pack": tarball, "a git URL": async () => `git+${pathToFileURL(PACKAGE_ROOT)}` };

function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => !path.startsWith(".proofrail"));
  return paths.map((path) => `${path} ${lstatSync(join(folder, path)).mtimeMs}`).sort();
}

for (const [name, source] of Object.entries(SOURCES)) {
  describe(`the package, installed from ${name}`, function () {
    this.timeout(900_000);
    let folder;
    before(async () => {
      folder = await install(await source());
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
        '  return (await network.send(wallet, "vault/deposit", { token: "tUSD", amount: 1n })).transactions[0]?.hash;',
        "}",
      ];
      writeFileSync(join(folder, "use.ts"), program.join("\n"));
      const flags = "--strict --skipLibCheck --module nodenext --resolveJsonModule --outDir built";
      const output = await shell(`node "$TSC" ${flags} use.ts >&2 && node built/use.js`, folder, {
        TSC: packagePath("node_modules/.bin/tsc"),
      });
      expect(output.trim().split("\n")).to.deep.equal(
        Object.values(onChainModules).map(({ idl }) => idl.metadata.name),
      );
    });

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

    it("has the sources that a deployment builds its Solana programs from", async () => {
      const shipped = (root) => readdirSync(join(root, "programs"), { recursive: true }).sort();
      const root = join(folder, "node_modules/proofrail");
      expect(shipped(root)).to.deep.equal(shipped(PACKAGE_ROOT));
      expect(readdirSync(root)).to.include.members(["Cargo.toml", "Cargo.lock"]);
    });
  });
}

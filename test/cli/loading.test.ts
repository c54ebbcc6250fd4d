import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { missingPackage } from "../../host/missing-package.ts";
import { PACKAGE_ROOT } from "../../host/paths.ts";
import { CLI, proofrail, scratchDir } from "../support/cli.ts";
import { PACKAGE, watchPackages } from "../support/loaded-packages.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

// Solana's library has a `ws` of its own.
const OPTIONAL = Object.keys({ ...PACKAGE.optionalDependencies, ...PACKAGE.peerDependencies, "pg-boss": "" }).filter(
  (name) => name !== "ws",
);

describe("what is loaded", () => {
  async function loadedBy(args, options) {
    const { env, loaded } = watchPackages();
    const { code, stderr } = await proofrail(args, { ...options, env });
    expect(code, stderr).to.equal(0);
    return loaded();
  }
  const among = (names, loaded) => names.filter((name) => loaded.includes(name));

  it("has no optional package, and no prover, when the SDK is imported", async () => {
    const loaded = await loadedBy(["-e", 'import("proofrail")'], { command: CLI.slice(0, -1), cwd: PACKAGE_ROOT });
    expect(among([...OPTIONAL, "snarkjs", "ethers"], loaded)).to.deep.equal(["ethers"]);
  });

  it("has no optional package, and neither chain's library, for --help and verify", async () => {
    const [cwd, { key, prove }] = [scratchDir(), trapdoorKey(1)];
    for (const [name, json] of Object.entries({ key, proof: prove([5n]), public: ["5"] }))
      writeFileSync(join(cwd, `${name}.json`), JSON.stringify(json));
    const watched = [...OPTIONAL, "snarkjs", "ethers", "@solana/web3.js", "commander"];
    for (const args of [["--help"], ["verify", "key.json", "proof.json"]])
      expect(among(watched, await loadedBy(args, { cwd })), args[0]).to.deep.equal(["commander"]);
  });
});

describe("a package that is missing", () => {
  const explain = (message) => missingPackage(new Error(message))?.message;

  it("is named with the command that installs it, if an install may leave it out", () => {
    expect(explain("Cannot find module 'circom2/package.json'")).to.match(/circom2,.*npm install --include=optional/);
    expect(explain("Cannot find package '@aws-sdk/client-kms' imported from /a.js")).to.include(
      "`npm install @aws-sdk/client-kms@",
    );
    expect(explain("Cannot find package 'ethers' imported from /a.js")).to.equal(undefined);
  });

  it("has LiteSVM's binding for each platform, in the version that its types are of", () => {
    const bindings = Object.entries(PACKAGE.optionalDependencies).filter(([name]) => name.startsWith("litesvm-"));
    const litesvm = JSON.parse(readFileSync(join(PACKAGE_ROOT, "node_modules/litesvm/package.json"), "utf8"));
    expect(Object.fromEntries(bindings)).to.deep.equal(litesvm.optionalDependencies);
  });
});

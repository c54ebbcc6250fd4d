import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { writeFileAtomically, writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { circuitSource } from "../circuits/workbench.ts";
import { expectUnusable, proofrail, scratchDir } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";

/** No compiler is on it. */
const env = { PATH: "" };

function ballot() {
  const dir = scratchDir();
  cpSync(packagePath("examples/ballot"), dir, { recursive: true });
  return dir;
}

function edit(path, change) {
  writeFileSync(path, change(readFileSync(path, "utf8")));
}

/** Gives the files that it wrote. */
async function build(cwd) {
  const { code, stdout, stderr } = await inProcess(["build", "--json"], { cwd, env });
  expect(code, stderr).to.equal(0);
  return JSON.parse(stdout).parts.flatMap(({ outputs, isRebuilt }) => (isRebuilt ? outputs : []));
}

describe("proofrail build", () => {
  it("finds the shipped ballot built from its sources, with no compiler", async () => {
    const { stdout, stderr } = await proofrail(["build", "."], { cwd: ballot(), env });
    expect(stdout, `run npm run build:ballot\n${stderr}`).to.equal(
      "up to date  contracts/Ballot.sol\nup to date  programs/ballot\n",
    );
  });

  it("takes sources that were saved with CRLF and a byte-order mark for the same", async () => {
    const dir = ballot();
    const sources = ["contracts/Ballot.sol", "programs/ballot/src/lib.rs", "Cargo.lock", "proofrail.app.json"];
    for (const file of [...sources, "out/ballot.idl.json"])
      edit(join(dir, file), (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`);
    expect(await build(dir)).to.deep.equal([]);
  });

  it("compiles the shipped artifacts again byte for byte, and a contract whose import has changed", async () => {
    const dir = ballot();
    const artifact = (root) => readFileSync(join(root, "out/Ballot.json"), "utf8");
    rmSync(join(dir, "out/Ballot.json"));
    expect(await build(dir)).to.deep.equal(["out/Ballot.json", "out/PoseidonT3.json"]);
    expect(artifact(dir)).to.equal(artifact(packagePath("examples/ballot")));

    // A library that another tool compiled is left alone.
    writeJsonFile(join(dir, "out/PoseidonT3.json"), { abi: [], bytecode: "0x00" });
    const imports = '// import "./None.sol";\nimport {Base} from "./lib/Base.sol";';
    writeFileSync(join(dir, "contracts/Ballot.sol"), `${imports}\ncontract Ballot is Base {}`);
    for (const name of ["first", "second"]) {
      writeFileAtomically(join(dir, "contracts/lib/Base.sol"), `contract Base { uint256 public ${name}; }`);
      expect(await build(dir)).to.deep.equal(["out/Ballot.json"]);
      expect(JSON.parse(artifact(dir)).abi.map((it) => it.name)).to.deep.equal([name]);
    }
  });

  it("names the line of a contract's mistake, and keeps the artifact", async () => {
    const dir = ballot();
    const before = readFileSync(join(dir, "out/Ballot.json"));
    for (const [source, message] of [
      ["\ncontract Ballot { uint256 a }", /error: contracts\/Ballot.sol:2: Expected ';'.*\(invalid_contract\)\n$/],
      ['\n\nimport "./None.sol";', /error: contracts\/Ballot.sol:3: cannot find ".\/None.sol"/],
      ["contract Other {}", /error: out\/Ballot.json: is for the contract named Ballot, but the sources have none/],
    ]) {
      writeFileSync(join(dir, "contracts/Ballot.sol"), source);
      const { code, stderr } = await inProcess(["build"], { cwd: dir, env });
      expect([code, stderr.match(message) !== null], stderr).to.deep.equal([2, true]);
    }
    expect(readFileSync(join(dir, "out/Ballot.json")).equals(before)).to.equal(true);
  });

  it("asks for a compiler once the program's source, manifests or lockfile have changed", async () => {
    for (const file of ["programs/ballot/src/tree.rs", "programs/ballot/Cargo.toml", "Cargo.toml", "Cargo.lock"]) {
      const dir = ballot();
      appendFileSync(join(dir, file), "\n\n");
      expect((await inProcess(["build"], { cwd: dir, env })).stderr, file).to.match(
        /error: programs\/ballot has changed, and building it needs a compiler: .* is not installed.*\(missing_tool\)\n$/,
      );
    }
  });

  it("does not take an IDL for the program's once it has changed", async () => {
    const dir = ballot();
    edit(join(dir, "out/ballot.idl.json"), (text) => text.replace('"add_voter"', '"add"'));
    expect((await inProcess(["build"], { cwd: dir, env })).stderr).to.match(/needs a compiler.*missing_tool/);
  });

  describe("with a circuit", () => {
    function project(build = { circuits: { c: "c.circom" } }) {
      const dir = scratchDir();
      writeJsonFile(join(dir, "proofrail.app.json"), { formatVersion: 1, name: "a", circuits: { c: "keys" }, build });
      writeFileSync(join(dir, "c.circom"), circuitSource());
      return dir;
    }
    const change = (dir) => writeFileSync(join(dir, "c.circom"), circuitSource("c <== a * b + 1;"));
    const keyIn = (dir) => readCircuitFolder(join(dir, "keys")).manifest.keyId;

    it("makes a solo key, keeps it, and sets it aside when the constraints change", async () => {
      const dir = project();
      expect(await build(dir)).to.deep.equal(["keys"]);
      const first = keyIn(dir);
      expect(await build(dir)).to.deep.equal([]);
      change(dir);
      expect(await build(dir)).to.deep.equal(["keys"]);
      expect(keyIn(dir)).to.not.equal(first);
      expect(readCircuitFolder(join(dir, `keys/replaced-${first.slice(2, 10)}`)).manifest.keyId).to.equal(first);
    });

    it("keeps an imported key, and refuses to replace it", async () => {
      const dir = project();
      await inProcess(["setup", "c.circom", "--out", "made"], { cwd: dir });
      const files = ["made/circuit.zkey", "--wasm", "made/circuit.wasm", "--r1cs", "made/circuit.r1cs"];
      await inProcess(["import", ...files, "--out", "keys"], { cwd: dir });
      const imported = keyIn(dir);
      expect(await build(dir)).to.deep.equal([]);
      change(dir);
      expectUnusable(await inProcess(["build"], { cwd: dir }), /keys: holds a key for other constraints.*keys_exist/);
      expect(keyIn(dir)).to.equal(imported);
    });

    it("names the field of a mistake in the app file's build", async () => {
      for (const [settings, message] of [
        [{}, /proofrail.app.json: build: names no source/],
        [{ circuits: { d: "c.circom" } }, /build.circuits: "d" is not in circuits/],
        [{ contracts: "A.sol" }, /build.contracts: evm names no artifact to write/],
        [{ program: "." }, /build.program: needs solana.program/],
      ])
        expectUnusable(await inProcess(["build"], { cwd: project(settings) }), message);
    });
  });
});

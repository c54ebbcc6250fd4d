import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect } from "chai";
import { build } from "esbuild";
import { proofProgress } from "../../cli/proof-progress.ts";
import { cacheDir } from "../../host/cache-dir.ts";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import { nativeProverPath } from "../../host/provers/native.ts";
import { setupCircuit } from "../../toolchain/keys/setup.ts";
import { CLI, expectUnusable, proofrail, scratchDir } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";

describe("the choice of a prover", () => {
  const [cwd, input] = [scratchDir(), packagePath("examples/threshold/input.json")];
  before(() => setupCircuit(packagePath("circuits/threshold.circom"), join(cwd, "keys")));
  const proveWith = (prover, cache = scratchDir(), out = "proof") =>
    inProcess(["prove", "keys", input, "--out", out], {
      cwd,
      env: { PROOFRAIL_PROVER: prover, PROOFRAIL_CACHE_DIR: cache },
    });

  for (const [given, ran] of [
    [undefined, "wasm"],
    ["", "wasm"],
    [" WASM\r", "wasm"],
    ["snarkjs", "snarkjs"],
  ]) {
    it(`is ${ran} for ${JSON.stringify(given)} where nothing is built, and prove says so`, async () => {
      expect((await proveWith(given)).stdout).to.match(RegExp(`^Prover: ${ran}$`, "m"));
      const verdict = await inProcess(["verify", "keys/verification_key.json", "proof/proof.json"], { cwd });
      expect(verdict.stdout).to.equal("valid\n");
    });
  }

  it("refuses an unknown name, and the native prover before it is built", async () => {
    expectUnusable(await proveWith("rapidsnark"), /PROOFRAIL_PROVER: expected native, wasm or snarkjs.*invalid_config/);
    expectUnusable(await proveWith("native"), /not built here; run proofrail build-prover \(invalid_config\)/);
  });

  it("holds for a program that imports the SDK", async () => {
    const script = `const { prove } = await import("proofrail");
      const { readCircuitFolder } = await import("./host/circuit-folder.ts");
      await prove(readCircuitFolder(process.argv[1]), JSON.parse(fs.readFileSync(process.argv[2])))
        .catch((error) => console.log(error.message));`;
    const how = { command: CLI.slice(0, -1), cwd: PACKAGE_ROOT, env: { PROOFRAIL_PROVER: "other" } };
    const { stdout } = await proofrail(["-e", script, join(cwd, "keys"), input], how);
    expect(stdout).to.match(/^PROOFRAIL_PROVER: expected/);
  });

  for (const [fault, script, mode, cause] of [
    ["is killed", "kill -ILL $$", 0o755, "was ended by SIGILL"],
    ["is ended by the system", "kill -KILL $$", 0o755, "was killed"],
    ["gives up", "echo out of memory >&2; exit 1", 0o755, "exited with 1 and no proof: out of memory"],
    ["prints nothing", "exit 0", 0o755, "exited with 0 and no proof"],
    ["cannot be run", "", 0o644, "did not start (EACCES)"],
  ]) {
    it(`reports a native prover that ${fault}, and does not try another`, async () => {
      const cache = scratchDir();
      const path = join(cache, relative(cacheDir(), nativeProverPath()));
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, `#!/bin/sh\nulimit -c 0\n${script}\n`, { mode });
      const { code, stderr } = await proveWith(undefined, cache, "none");
      expect(stderr).to.include(`error: the native prover ${cause}; `).and.to.include("(prover_failed)");
      expect([code, existsSync(join(cwd, "none"))]).to.deep.equal([3, false]);
    });
  }

  describe("build-prover", () => {
    /** With a `cargo` of that version, whose build runs that script. */
    function envWith(version, script = "") {
      const [bin, cache] = [scratchDir(), scratchDir()];
      const cargo = `#!/bin/sh\n[ "$1" = --version ] && echo cargo ${version} && exit\n${script}\n`;
      if (version) writeFileSync(join(bin, "cargo"), cargo, { mode: 0o755 });
      return { PATH: bin, PROOFRAIL_CACHE_DIR: cache };
    }
    const said = async (env) => (await inProcess(["build-prover"], { env })).stderr;

    it("names a Rust that is missing or too old, and a cache folder that cannot be made", async () => {
      expect(await said(envWith())).to.match(/cargo is not installed; .* Rust 1.89 .*\(missing_tool\)/);
      expect(await said(envWith("1.65.0"))).to.match(/cargo is of version 1.65.0; .*\(missing_tool\)/);
      const env = { ...envWith("1.89.0"), PROOFRAIL_CACHE_DIR: input };
      expect(await said(env)).to.match(/set PROOFRAIL_CACHE_DIR to one that can \(invalid_config\)/);
    });

    it("leaves nothing in the cache after Ctrl-C", async () => {
      const env = envWith("1.89.0", "kill -INT 0");
      expect((await proofrail(["build-prover"], { env })).code).not.to.equal(0);
      expect(readdirSync(env.PROOFRAIL_CACHE_DIR, { recursive: true })).to.have.length(2);
    });
  });

  it("brings no snarkjs into a program that is bundled for Node", async () => {
    const options = { entryPoints: [packagePath("host/provers/choice.ts")], platform: "node", format: "esm" };
    const { metafile } = await build({ ...options, bundle: true, write: false, metafile: true });
    const inputs = Object.keys(metafile.inputs).join();
    expect(inputs)
      .to.include("provers/snarkjs.ts")
      .and.not.to.match(/node_modules\/(snarkjs|ffjavascript)/);
  });

  it("is wasm for a user who has no home folder", async () => {
    const script = `os.homedir = () => { throw new Error("ENOENT"); };
      (await import("node:module")).syncBuiltinESMExports();
      console.log((await (await import("./host/provers/choice.ts")).chooseProver()).name);`;
    const env = { PROOFRAIL_PROVER: "", PROOFRAIL_CACHE_DIR: "", XDG_CACHE_HOME: "" };
    const how = { command: CLI.slice(0, -1), cwd: PACKAGE_ROOT, env };
    expect((await proofrail(["-e", script], how)).stdout).to.equal("wasm\n");
  });
});

describe("a proof's progress", () => {
  function shown(isTTY, millisecondsAStep) {
    let [text, now] = ["", 0];
    const { onStage, onProgress } = proofProgress({ isTTY, write: (part) => (text += part) }, () => now);
    onStage("witness");
    for (const done of [0.05, 0.31, 0.35, 1]) {
      now += millisecondsAStep;
      onProgress(done);
    }
    onStage("check");
    return text;
  }

  it("is not shown for a short one", () => expect([shown(true, 100), shown(false, 100)]).to.deep.equal(["", ""]));

  it("is one line on a terminal, which goes at the end", () =>
    expect(shown(true, 600)).to.equal("Proving: 31%\rProving: 35%\rProving: 100%\r\x1b[K"));

  it("is a line for each tenth in a log", () =>
    expect(shown(false, 600)).to.equal("Proving: 30% ...\nProving: 100% ...\n"));
});

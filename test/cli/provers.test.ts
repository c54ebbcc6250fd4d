import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect } from "chai";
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

  it("says that build-prover needs cargo", async () => {
    const env = { PATH: scratchDir(), PROOFRAIL_CACHE_DIR: scratchDir() };
    expect((await inProcess(["build-prover"], { env })).stderr).to.match(/cargo is not installed.*\(missing_tool\)/);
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

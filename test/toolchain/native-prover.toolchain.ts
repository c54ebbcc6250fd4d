import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { numberToBytesLE } from "@noble/curves/utils.js";
import { expect } from "chai";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import { nativeProver, nativeProverPath } from "../../host/provers/native.ts";
import { readSections } from "../../sdk/groth16/formats/sections.ts";
import { ZKEY } from "../../sdk/groth16/formats/zkey.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { setupCircuit } from "../../toolchain/keys/setup.ts";
import { behavesAsAProver, circuitWith, snarkjsAccepts } from "../sdk/proving/behaviour.ts";
import { proofrail, scratchDir } from "../support/cli.ts";

describe("the native prover", () => {
  before(function () {
    this.timeout(900_000);
    execFileSync("npm", ["run", "-s", "build:prover", "--", "--if-missing"], { cwd: PACKAGE_ROOT, stdio: "inherit" });
  });

  behavesAsAProver(nativeProver);

  it("blinds its proof itself", async () => {
    const { zkey, witness, publicInputs } = await circuitWith("63 rows");
    const [first, second] = await Promise.all([1, 2].map(() => nativeProver.prove(zkey, witness, {})));
    for (const point of ["a", "b", "c"]) expect(first[point]).not.to.deep.equal(second[point]);
    expect(await snarkjsAccepts(zkey, publicInputs, first)).to.equal(true);
  });

  it("is the default once it is built, and maps a folder's key for as long as that file is unchanged", async () => {
    const [cwd, input] = [scratchDir(), { value: 7, salt: 12_345, threshold: 5, account: 99 }];
    await setupCircuit(packagePath("circuits/threshold.circom"), join(cwd, "keys"));
    writeFileSync(join(cwd, "input.json"), JSON.stringify(input));
    const args = ["prove", "keys", "input.json", "--out", "proof", "--json"];
    const { stdout } = await proofrail(args, { cwd, env: { PROOFRAIL_PROVER: undefined } });
    expect(JSON.parse(stdout).prover).to.equal("native");

    const [circuit, path] = [readCircuitFolder(join(cwd, "keys")), join(cwd, "keys/circuit.zkey")];
    // Only a prover that reads the file does not see this.
    readSections(circuit.zkey, "zkey").get(ZKEY.h)[0] ^= 1;
    expect((await prove(circuit, input)).publicInputs).to.deep.equal(JSON.parse(stdout).publicInputs);
    readSections(circuit.zkey, "zkey").get(ZKEY.h)[0] ^= 1;
    for (const change of [() => writeFileSync(path, "another key"), () => rmSync(path)]) {
      change();
      expect((await prove(circuit, input)).publicInputs).to.deep.equal(JSON.parse(stdout).publicInputs);
    }
  });

  it("finishes its proof when a service manager signals every process, and stops when its caller is gone", async () => {
    const { zkey, witness } = await circuitWith("2,049 rows, and more repeated points than a batch");
    const files = Buffer.concat([witness, zkey].flatMap((file) => [numberToBytesLE(file.length, 8), file]));
    const start = () => spawn(nativeProverPath(), { stdio: ["pipe", "ignore", "ignore"] });

    const signalled = start();
    // More than a pipe holds, so the prover is reading by the time that this is written.
    await new Promise((resolve) => signalled.stdin.write(files.subarray(0, -1), resolve));
    for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) signalled.kill(name);
    signalled.stdin.write(files.subarray(-1));
    expect(await once(signalled, "exit")).to.deep.equal([0, null]);

    const orphan = start();
    orphan.stdin.end(files);
    expect(await once(orphan, "exit")).to.deep.equal([1, null]);
  });
});

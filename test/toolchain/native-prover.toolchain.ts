import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { numberToBytesLE } from "@noble/curves/utils.js";
import { expect } from "chai";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import { nativeProver, nativeProverPath } from "../../host/provers/native.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { setupCircuit } from "../../toolchain/keys/setup.ts";
import { behavesAsAProver, circuitWith, snarkjsAccepts } from "../sdk/proving/behaviour.ts";
import { proofrail, scratchDir } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";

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

  it("is the default once it is built, and maps a folder's key for as long as that file is there", async () => {
    const [cwd, input] = [scratchDir(), { value: 7, salt: 12_345, threshold: 5, account: 99 }];
    await setupCircuit(packagePath("circuits/threshold.circom"), join(cwd, "keys"));
    writeFileSync(join(cwd, "input.json"), JSON.stringify(input));
    const args = ["prove", "keys", "input.json", "--out", "proof", "--json"];
    const { stdout } = await proofrail(args, { cwd, env: { PROOFRAIL_PROVER: undefined } });
    expect(JSON.parse(stdout).prover).to.equal("native");

    const [circuit, path] = [readCircuitFolder(join(cwd, "keys")), join(cwd, "keys/circuit.zkey")];
    copyFileSync(join(cwd, "keys/circuit.wasm"), path);
    await refused(prove(circuit, input), "invalid_circuit", /the key is not a .zkey file/);
    rmSync(path);
    expect((await prove(circuit, input)).publicInputs).to.deep.equal(JSON.parse(stdout).publicInputs);
  });

  it("stops without a proof when its caller is gone", async () => {
    const { zkey, witness } = await circuitWith("2,049 rows, and more repeated points than a batch");
    const child = spawn(nativeProverPath(), { stdio: ["pipe", "ignore", "ignore"] });
    child.stdin.end(Buffer.concat([witness, zkey].flatMap((file) => [numberToBytesLE(file.length, 8), file])));
    expect(await once(child, "exit")).to.deep.equal([1, null]);
  });
});

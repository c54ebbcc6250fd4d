import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { verifyFiles } from "../../cli/commands/verify.ts";
import { packagePath } from "../../host/paths.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { expectUnusable, proofrail, scratchDir } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

const [KEY, PROOF, PUBLIC] = ["keys/verification_key.json", "proof/proof.json", "proof/public.json"];

describe("proofrail setup, prove, verify and verifier", () => {
  let cwd, keyId;
  const run = (...args) => inProcess(args, { cwd });
  const spawn = (...args) => proofrail(args, { cwd });
  const json = (path) => JSON.parse(readFileSync(join(cwd, path), "utf8"));
  function save(name, value) {
    writeFileSync(join(cwd, name), JSON.stringify(value));
    return name;
  }

  before(async () => {
    cwd = scratchDir();
    ({ keyId } = JSON.parse(
      (await spawn("setup", packagePath("circuits/threshold.circom"), "--out", "keys", "--json")).stdout,
    ));
    expect(await spawn("prove", "keys", packagePath("examples/threshold/input.json"), "--out", "proof")).to.include({
      code: 0,
      stderr: "",
    });
  });

  it("exits 0 for a valid proof, and 1 with an input changed", async () => {
    expect(await run("verify", KEY, PROOF)).to.deep.equal({ code: 0, stdout: "valid\n", stderr: "" });
    const { code, stdout } = await spawn(
      "verify",
      KEY,
      PROOF,
      save("changed.json", json(PUBLIC).with(1, "7")),
      "--json",
    );
    expect(code).to.equal(1);
    expect(JSON.parse(stdout)).to.include({ valid: false, keyId });
  });

  it("takes the proving key for the verification key", () =>
    expect(verifyFiles(join(cwd, "keys/circuit.zkey"), join(cwd, PROOF))).to.deep.equal({ valid: true, keyId }));

  it("writes both verifiers and the key account", async () => {
    const { stdout } = await spawn("verifier", KEY, "--out", "out/deep", "--json");
    expect(JSON.parse(stdout)).to.include({ keyId, inputCount: 3 });
    expect(readdirSync(join(cwd, "out/deep")).sort()).to.deep.equal([
      "Groth16Verifier.sol",
      "groth16_verifier.rs",
      "key-account.bin",
    ]);
  });

  it("reports a failed constraint with its template and line, and writes nothing", async () => {
    const input = save("poor.json", { value: 1, salt: 2, threshold: 3, account: 4 });
    expectUnusable(
      await run("prove", "keys", input, "--out", "none"),
      /poor\.json: a constraint failed in .*Threshold \(threshold\.circom:\d+\)/,
    );
    expect(existsSync(join(cwd, "none"))).to.equal(false);
  });

  it("exits 2 for unusable input, naming the file and the cause", async () => {
    expectUnusable(await run("verify", "gone.json", PROOF), /gone\.json: no such file/);
    expectUnusable(await run("verify", "keys", PROOF), /keys: is a folder/);
    expectUnusable(await run("verify", PROOF, KEY), /proof\.json: .*this is a proof/);
    expectUnusable(
      await run("verify", KEY, PROOF, save("short.json", ["1"])),
      /short\.json: the key takes 3 public inputs, not 1/,
    );
    expectUnusable(
      await run("verify", KEY, PROOF, save("big.json", ["1", "2", `${FIELD_ORDER}`])),
      /big\.json: input 2: .*field order/,
    );
    expectUnusable(await run("setup", "gone.circom", "--out", "none"), /gone\.circom: no such file/);
    expectUnusable(await run("verifier", KEY), /--out/);
    expectUnusable(await spawn("verfy"), /unknown command.*Did you mean verify/);
  });

  it("writes no verifier for a key of another curve, a forgeable one, or one too large", async () => {
    const key = json(KEY);
    expectUnusable(
      await run("verifier", save("bls.json", { ...key, curve: "bls12381" }), "--out", "none"),
      /bls\.json: .*BLS12-381/,
    );
    expectUnusable(
      await run("verifier", save("weak.json", { ...key, vk_delta_2: key.vk_gamma_2 }), "--out", "none"),
      /gamma = delta/,
    );
    expectUnusable(
      await run("verifier", save("wide.json", trapdoorKey(201).key), "--out", "none"),
      /201 public inputs.*at most 200/,
    );
    expect(existsSync(join(cwd, "none"))).to.equal(false);
  });

  it("gives every command an example and --json in its help", async () => {
    for (const command of [
      "dev",
      "demo",
      "setup",
      "prove",
      "verify",
      "verifier",
      "serve",
      "reindex",
      "tx verifier/record",
      "read verifier/name",
    ]) {
      const { code, stdout } = await run(...command.split(" "), "--help");
      expect(code).to.equal(0);
      expect(stdout).to.include(`Example:\n  proofrail ${command}`).and.include("--json");
    }
  });
});

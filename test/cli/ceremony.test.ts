import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { ZKEY } from "../../sdk/groth16/formats/zkey.ts";
import { expectUnusable, proofrail } from "../support/cli.ts";
import { alter, copyOf, freshPath, tiny, useTinyCeremony } from "../toolchain/ceremony/tiny.ts";

describe("proofrail setup --ptau, ceremony and dev --keys", () => {
  useTinyCeremony();
  const freePorts = ["--port", "0", "--evm-port", "0", "--solana-port", "0"];

  it("says who is trusted with an unlisted file, and what to run next", async () => {
    const dir = freshPath();
    const { code, stdout } = await proofrail([
      "setup",
      tiny("circuit.circom"),
      "--out",
      dir,
      "--ptau",
      tiny("tau.ptau"),
    ]);
    expect(code).to.equal(0);
    for (const part of ["needs power 2", "whoever you got it from", `ceremony contribute ${dir}`, "ceremony finalize"])
      expect(stdout).to.contain(part);
  });

  it("exits 1 with nothing but JSON for a tampered key, whose fault snarkjs prints", async () => {
    const dir = copyOf("finished");
    alter(join(dir, "circuit.zkey"), ZKEY.transcript, (section) => section.fill(0, section.length - 1));
    const { code, stdout } = await proofrail(["ceremony", "verify", dir, "--json"]);
    expect(code).to.equal(1);
    expect(JSON.parse(stdout).reason).to.match(/Key of the beacon does not match/);
  });

  it("contributes without verifying only when told to, and says what that risks", async () => {
    const { code, stdout } = await proofrail(["ceremony", "contribute", copyOf("begun"), "--skip-verification"]);
    expect(code).to.equal(0);
    expect(stdout).to.match(/was not verified: .* could forge proofs/);
  });

  it("refuses dev --ptau without --keys", async () => {
    expectUnusable(
      await proofrail(["dev", ...freePorts, "--data-dir", freshPath(), "--ptau", tiny("tau.ptau")]),
      /--ptau: .* --keys/,
    );
  });

  it("makes no verifier from the key of an unfinished ceremony", async () => {
    const [key] = readdirSync(tiny("open/contributions"));
    const result = await proofrail(["verifier", tiny(`open/contributions/${key}`), "--out", freshPath()]);
    expectUnusable(result, /open: has no usable key/);
  });

  it("deploys nothing with an unfinished ceremony", async () => {
    const dataDir = freshPath();
    const flags = [...freePorts, "--data-dir", dataDir];
    const result = await proofrail(["dev", ...flags, "--keys", tiny("open"), "--keys", tiny("finished")]);
    expectUnusable(result, /open: has no usable key.*proofrail ceremony finalize/);
    expect(existsSync(dataDir)).to.equal(false);
  });
});

import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { provideCircuits } from "../../../scripts/deploy/circuits.ts";
import { readGivenKeys } from "../../../scripts/deploy/given-keys.ts";
import { beginCeremony } from "../../../toolchain/ceremony/begin.ts";
import { contribute } from "../../../toolchain/ceremony/contribute.ts";
import { finalize } from "../../../toolchain/ceremony/finalize.ts";
import { importKey } from "../../../toolchain/keys/import.ts";
import { setupCircuit } from "../../../toolchain/keys/setup.ts";
import { refused } from "../../support/refusal.ts";
import { BEACON, copyOf, freshPath, snapshot, step, tiny, useTinyCeremony } from "../ceremony/tiny.ts";

describe("a key that Proofrail did not make", () => {
  useTinyCeremony();
  const solo = (dir, options?) => setupCircuit(tiny("circuit.circom"), dir, options);
  const begin = (dir, options?) => beginCeremony(tiny("circuit.circom"), dir, tiny("tau.ptau"), options);
  const theirs = () => step(tiny("open"), 1);
  const folderOf = (files, dir = freshPath()) => {
    for (const [name, from] of Object.entries(files)) cpSync(from, join(dir, name));
    return dir;
  };
  const bare = (name = "circuit.zkey") => folderOf({ [name]: theirs(), "circuit.wasm": tiny("open/circuit.wasm") });
  const imported = async (options?) => {
    const dir = freshPath();
    await importKey(theirs(), dir, { wasm: tiny("open/circuit.wasm"), ...options });
    return dir;
  };

  const folders = {
    "under the usual names": [bare, /holds the proving key circuit\.zkey.*import \S+circuit\.zkey --wasm \S+\.wasm/],
    "under its own name": [() => bare("own_final.zkey"), /holds the proving key own_final\.zkey.*proofrail import/],
    "copied over a solo key": [
      async () => {
        const dir = freshPath();
        await solo(dir);
        return folderOf({ "circuit.zkey": theirs() }, dir);
      },
      /is not a key that the folder's other files name.*proofrail import/,
    ],
    "among contributions": [() => folderOf({ "contributions/bob.zkey": theirs() }), /proofrail import \S+bob\.zkey/],
    "as a verification key alone": [
      () => folderOf({ "verification_key.json": tiny("finished/verification_key.json") }),
      /verification_key\.json without its proving key.*proofrail import/,
    ],
    "once imported": [imported, /holds an imported key, which is ready to use/],
  };
  for (const [where, [make, cause]] of Object.entries(folders)) {
    it(`is named by setup, which neither calls it damaged nor offers to overwrite it: ${where}`, async () => {
      const dir = await make();
      const before = snapshot(dir);
      for (const attempt of [solo, begin]) {
        const { message } = await refused(attempt(dir), "keys_exist", cause);
        expect(message).not.to.match(/damaged|force|overwrite/);
      }
      expect(snapshot(dir)).to.deep.equal(before);
    });
  }

  it("is set aside whole by --force, and never deleted", async () => {
    for (const attempt of [solo, begin]) {
      const dir = bare();
      const before = snapshot(dir);
      await attempt(dir, { force: true });
      const [aside] = readdirSync(dir).filter((name) => name.startsWith("replaced-"));
      expect(snapshot(join(dir, aside))).to.deep.equal(before);
      expect(existsSync(join(dir, "circuit.r1cs"))).to.equal(true);
    }
  });

  it("is kept by setup once imported with the same constraints, and gains the source's names", async () => {
    const dir = await imported({ r1cs: tiny("open/circuit.r1cs") });
    const { keyId, origin } = readCircuitFolder(dir).manifest;
    await solo(dir, { force: true });
    const expected = { formatVersion: 2, setup: "imported", keyId, origin, publicSignals: ["c"] };
    expect(readCircuitFolder(dir).manifest).to.deep.include(expected);
  });

  it("is named by the commands that read a folder", async () => {
    const dir = bare();
    await refused(() => readCircuitFolder(dir), "unreadable_file", /holds the proving key.*proofrail import/);
    await refused(() => readCircuitFolder(theirs()), "unreadable_file", /is a proving key, not a key folder.*import/);
    await refused(readGivenKeys([dir], {}), "unreadable_file", /proofrail import/);
    await refused(contribute(dir), "invalid_ceremony", /holds the proving key.*proofrail import/);
  });

  it("is written over by neither a ceremony's end nor a deployment", async () => {
    const open = folderOf({ "circuit.zkey": tiny("finished/circuit.zkey") }, copyOf("open"));
    await refused(finalize(open, BEACON), "keys_exist", /move it away/);

    const [folder, sources] = [freshPath(), { circuit: tiny("circuit.circom") }];
    const dir = folderOf({ "circuit.zkey": theirs() }, join(folder, "circuits/circuit"));
    const given = { ...readCircuitFolder(tiny("finished")), r1cs: readFileSync(tiny("finished/circuit.r1cs")) };
    for (const keys of [[], [given]])
      await refused(provideCircuits(folder, sources, keys), "keys_exist", /proofrail import/);
    expect(readFileSync(join(dir, "circuit.zkey"))).to.deep.equal(readFileSync(theirs()));
  });
});

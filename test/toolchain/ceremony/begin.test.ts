import { appendFileSync, existsSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { powersOfTau, zKey } from "snarkjs";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { loadCircuits } from "../../../relayer/prover/circuits.ts";
import { allocateSections } from "../../../sdk/groth16/formats/sections.ts";
import { readKey } from "../../../sdk/groth16/key.ts";
import { beginCeremony } from "../../../toolchain/ceremony/begin.ts";
import { compileCircuit } from "../../../toolchain/circuits/compile.ts";
import { setupCircuit } from "../../../toolchain/keys/setup.ts";
import { refused } from "../../support/refusal.ts";
import { alter, BEACON, copyOf, freshPath, repeatFirstPoint, snapshot, step, tiny, useTinyCeremony } from "./tiny.ts";

const begin = (dir, { circuit = "circuit.circom", ptau = tiny("tau.ptau"), force = false } = {}) =>
  beginCeremony(tiny(circuit), dir, ptau, { force });

function written(content) {
  const path = freshPath("file.ptau");
  writeFileSync(path, content);
  return path;
}

async function withBeacon(input: string) {
  const path = freshPath("beacon.ptau");
  await powersOfTau.beacon(tiny(input), path, "", BEACON.value, 10);
  return path;
}

describe("beginning a ceremony", () => {
  useTinyCeremony();
  const altered = (id, change) => alter(copyOf("tau.ptau"), id, change);

  const badFiles = [
    ["that is missing", () => tiny("none.ptau"), "unreadable_file", /no such file/],
    ["that is a folder", () => tiny("begun"), "unreadable_file", /is a folder/],
    ["that is a web page", () => written("<!doctype html>"), "invalid_ptau", /not a \.ptau file/],
    ["that is cut short", () => written(readFileSync(tiny("tau.ptau")).subarray(0, -1)), "invalid_ptau", /cut short/],
    ["on another curve", () => written(allocateSections("ptau", [60])), "unsupported_curve", /BLS12-381/],
    ["with no contribution", () => tiny("empty.ptau"), "invalid_ptau", /has no contribution,/],
    ["with only a beacon", () => withBeacon("empty.ptau"), "invalid_ptau", /no contribution but a public beacon/],
    ["that is not prepared", () => tiny("unprepared.ptau"), "invalid_ptau", /not prepared for phase 2/],
    ["with a false power", () => altered(1, (s) => s.fill(4, 36, 37).fill(4, 40, 41)), "invalid_ptau", /section 2/],
    ["with a false count", () => altered(7, (s) => s.fill(0xff, 0, 4)), "invalid_ptau", /contributions is damaged/],
    ["with an altered power of tau", () => altered(2, repeatFirstPoint), "invalid_ptau", /Powers do not match/],
    ["with an altered prepared point", () => altered(12, repeatFirstPoint), "invalid_ptau", /does not verify.*Phase2/],
  ];
  for (const [what, make, code, message] of badFiles) {
    it(`refuses a .ptau file ${what}, and writes nothing`, async () => {
      const [dir, ptau] = [freshPath(), await make()];
      expect((await refused(begin(dir, { ptau }), code, message)).message).to.contain(ptau);
      expect(existsSync(dir)).to.equal(false);
    });
  }

  it("reads a file whose points lie across the pages that snarkjs is given", async () => {
    const file = readFileSync(tiny("tau.ptau"));
    const padding = allocateSections("ptau", [2 ** 22 - 200]);
    padding.set([file[8] + 1, 0, 0, 0, 99], 8);
    const dir = freshPath();
    await begin(dir, { ptau: written(Buffer.concat([padding, file.subarray(12)])) });
    expect(readFileSync(step(dir, 0))).to.deep.equal(readFileSync(step(tiny("begun"), 0)));
  });

  it("names the power and the file for a circuit that has one constraint more than snarkjs would take", async () => {
    const message = /has power 3, and largest needs power 4, as in ppot_0080_08\.ptau or \w+\.ptau, or power 5 in/;
    await refused(begin(freshPath(), { circuit: "largest.circom" }), "ptau_too_small", message);
    const { r1cs } = await compileCircuit(tiny("largest.circom"));
    expect(await zKey.newZKey(r1cs, readFileSync(tiny("tau.ptau")), { type: "mem" })).to.equal(-1);
  });

  it("refuses an unlisted file of the circuit's own power, whose last points snarkjs cannot verify", async () => {
    const [dir, message] = [
      freshPath(),
      /has power 3, and larger needs .* or power 4 in a file that is not a .* forge/,
    ];
    await refused(begin(dir, { circuit: "larger.circom" }), "ptau_too_small", message);
    expect(existsSync(dir)).to.equal(false);
  });

  it("leaves nothing that a prover, a relayer or a verifier would take for a key", async () => {
    const next = /no usable key.*ceremony contribute.*ceremony finalize/;
    for (const dir of [tiny("begun"), tiny("open")]) {
      expect(snapshot(dir)).not.to.have.any.keys("circuit.json", "circuit.zkey", "verification_key.json");
      await refused(() => readCircuitFolder(dir), "invalid_ceremony", next);
      for (const roles of [["prover"], ["api"]]) {
        const config = { networks: [], prover: { circuits: [dir] }, roles };
        await refused(() => loadCircuits({ config }), "invalid_ceremony", next);
      }
    }
    const initial = await zKey.exportVerificationKey(readFileSync(step(tiny("begun"), 0)));
    await refused(() => readKey(initial), "forgeable_key", /gamma = delta/);
  });

  describe("in a folder that is in use", () => {
    it("keeps the same ceremony, open or finished, even when forced", async () => {
      for (const name of ["open", "finished"]) {
        const dir = copyOf(name);
        expect((await begin(dir, { force: true })).contributions[0]).to.include({ name: "Alice" });
        expect(snapshot(dir)).to.deep.equal(snapshot(tiny(name)));
      }
    });

    it("keeps a finished key through a setup without a .ptau file, even when forced", async () => {
      const dir = copyOf("finished");
      expect(await setupCircuit(tiny("circuit.circom"), dir, { force: true })).to.include({ setup: "ceremony" });
      expect(snapshot(dir)).to.deep.equal(snapshot(tiny("finished")));
    });

    it("restores a finished key from its last step, and never deletes that copy, even when forced", async () => {
      const forced = (dir) => setupCircuit(tiny("circuit.circom"), dir, { force: true });
      for (const attempt of [begin, forced]) {
        const dir = copyOf("finished");
        truncateSync(join(dir, "circuit.zkey"), 99);
        const { message } = await refused(attempt(dir), "keys_exist", /move it away .* restores it from .*0002\.zkey/);
        expect(message).not.to.contain("--force");
        rmSync(join(dir, "circuit.zkey"));
        await attempt(dir);
        expect(snapshot(dir)).to.deep.equal(snapshot(tiny("finished")));
      }
    });

    const solo = (dir, circuit = "circuit.circom") => setupCircuit(tiny(circuit), dir);
    const begunElsewhere = (dir) => {
      const ptau = copyOf("tau.ptau");
      appendFileSync(ptau, "more");
      return begin(dir, { ptau });
    };
    const loseKey = (dir) => {
      for (const path of [join(dir, "circuit.zkey"), step(dir, 2)]) rmSync(path);
    };
    const clashes = [
      ["a ceremony that is not finished", "open", solo],
      ["a ceremony for different constraints", "finished", (dir) => solo(dir, "other.circom")],
      ["a ceremony for different constraints", "open", (dir) => begin(dir, { circuit: "other.circom" })],
      ["another .ptau file", "open", begunElsewhere],
      ["no ceremony.json", "open", begin, (dir) => rmSync(join(dir, "ceremony.json"))],
      ["circuit.zkey is missing or damaged, and contributions has no copy", "finished", begin, loseKey],
    ];
    for (const [cause, name, attempt, spoil] of clashes) {
      it(`discards nothing of one that is ${name}: ${cause}`, async () => {
        const dir = copyOf(name);
        spoil?.(dir);
        const before = snapshot(dir);
        await refused(attempt(dir), "keys_exist", new RegExp(cause));
        expect(snapshot(dir)).to.deep.equal(before);
      });
    }

    it("replaces a ceremony by a solo key, and that by a ceremony, only when forced", async () => {
      const dir = copyOf("open");
      await setupCircuit(tiny("circuit.circom"), dir, { force: true });
      expect(readCircuitFolder(dir).manifest.setup).to.equal("solo");
      await refused(begin(dir), "keys_exist", /holds circuit\.json/);
      await begin(dir, { force: true });
      expect(snapshot(dir)).to.deep.equal(snapshot(tiny("begun")));
    });
  });
});

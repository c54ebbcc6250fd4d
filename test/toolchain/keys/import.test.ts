import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { sha256 } from "../../../host/sha256.ts";
import { loadCircuits } from "../../../relayer/prover/circuits.ts";
import { ZKEY } from "../../../sdk/groth16/formats/zkey.ts";
import { readCircuitInput } from "../../../sdk/proving/input.ts";
import { prove } from "../../../sdk/proving/prove.ts";
import { readBeacon } from "../../../toolchain/ceremony/beacon.ts";
import { addBeacon } from "../../../toolchain/ceremony/snarkjs.ts";
import { verifyCeremony } from "../../../toolchain/ceremony/verify.ts";
import { importKey } from "../../../toolchain/keys/import.ts";
import { makeSoloKey } from "../../../toolchain/keys/solo/key.ts";
import { circuitSource, verifies } from "../../circuits/workbench.ts";
import { proofrail } from "../../support/cli.ts";
import { refused } from "../../support/refusal.ts";
import { alter, copyOf, freshPath, repeatFirstPoint, snapshot, step, tiny, useTinyCeremony } from "../ceremony/tiny.ts";

/** As a user runs circom: at its default level, and with its own file names. */
function circom(source, ...flags) {
  const cwd = freshPath("build");
  mkdirSync(cwd);
  writeFileSync(join(cwd, "own.circom"), source);
  const compiler = createRequire(import.meta.url).resolve("circom2/cli.js");
  execFileSync(process.execPath, [compiler, "own.circom", "--r1cs", "--wasm", "--sym", ...flags], { cwd });
  return { r1cs: join(cwd, "own.r1cs"), wasm: join(cwd, "own_js/own.wasm"), sym: join(cwd, "own.sym") };
}

function file(name, content) {
  const path = freshPath(name);
  writeFileSync(path, content);
  return path;
}

describe("importing a key", () => {
  useTinyCeremony();
  let zkey;
  let wasm;
  let r1cs;
  /** The ceremony's circuit with one coefficient changed, so of the same sizes. */
  let edited;
  before(() => {
    // One contribution and no beacon, as most of snarkjs' users leave it.
    zkey = step(tiny("open"), 1);
    [wasm, r1cs] = [tiny("open/circuit.wasm"), tiny("open/circuit.r1cs")];
    edited = circom(circuitSource("signal d <== a * b; c <== 2 * d * b;"));
  });
  const refuses = async (key, options, code, message) => {
    const dir = freshPath();
    await refused(importKey(key, dir, { wasm, ...options }), code, message);
    expect(existsSync(dir)).to.equal(false);
  };

  it("makes a folder that proves, from a .zkey and a .wasm file alone, and records them as unverified", async () => {
    const dir = freshPath();
    const { code, stdout } = await proofrail(["import", zkey, "--wasm", wasm, "--name", "vote", "--out", dir]);
    expect(code).to.equal(0);
    expect(stdout).to.match(/"Alice"[\s\S]*was not verified/);
    const circuit = readCircuitFolder(dir);
    expect(circuit.manifest).to.include({ formatVersion: 2, name: "vote", setup: "imported", constraints: 2 });
    const { contributions, ...origin } = circuit.manifest.origin;
    const files = { zkey: sha256(readFileSync(zkey)), wasm: sha256(readFileSync(wasm)) };
    expect(origin).to.deep.equal({ files, transcriptVerified: false, proved: true });
    expect(contributions.map(({ name }) => name)).to.deep.equal(["Alice"]);

    const result = await prove(circuit, { a: 3, b: 5 });
    expect(result.publicInputs).to.deep.equal(["75"]);
    expect(await verifies(dir, result)).to.equal(true);
    const config = { networks: [], prover: { circuits: [dir] }, roles: ["prover"] };
    expect(loadCircuits({ config })[0].names).to.deep.equal(["vote"]);
    await refused(verifyCeremony(dir), "invalid_ceremony", /imported unverified.*--r1cs FILE and --ptau FILE/);
  });

  it("calls a key a ceremony's once its transcript verifies, and still does after another import", async () => {
    const dir = freshPath();
    const { manifest } = await importKey(zkey, dir, { wasm, r1cs, ptau: tiny("tau.ptau") });
    expect(manifest).to.nested.include({ setup: "ceremony", "ptau.power": 3, "origin.transcriptVerified": true });
    expect(await verifyCeremony(dir, { circuit: tiny("circuit.circom") })).to.include({ valid: true, finished: true });
    expect((await importKey(zkey, dir, { wasm })).manifest).to.deep.equal(manifest);
  });

  it("refuses a transcript that does not verify, or that it cannot verify", async () => {
    // The last contribution's own hash, which no proof depends on.
    const forged = alter(file("forged.zkey", readFileSync(zkey)), ZKEY.transcript, (list) => list.fill(7, 400, 404));
    await refuses(forged, { r1cs, ptau: tiny("tau.ptau") }, "invalid_ceremony", /forged\.zkey: does not follow/);
    await refuses(zkey, { ptau: tiny("tau.ptau") }, "invalid_request", /--ptau: needs --r1cs/);
  });

  it("refuses a key that anyone can forge proofs for, with the cure", async () => {
    const initial = step(tiny("open"), 0);
    await refuses(initial, {}, "forgeable_key", /no phase-2 contribution \(gamma = delta\).*snarkjs zkey contribute/);
    const beaconed = file("b.zkey", await addBeacon(readFileSync(initial), readBeacon("ab".repeat(32))));
    await refuses(beaconed, {}, "forgeable_key", /but a public beacon.*snarkjs zkey contribute/);
  });

  it("refuses files of another build, even of the same sizes", async () => {
    await refuses(zkey, { r1cs: edited.r1cs }, "invalid_circuit", /own\.r1cs: does not belong .* its constraint 2 has/);
    await refuses(zkey, { wasm: edited.wasm }, "invalid_circuit", /own\.wasm: does not belong .* does not verify/);
    const spoilt = alter(file("spoilt.zkey", readFileSync(zkey)), ZKEY.h, repeatFirstPoint);
    await refuses(spoilt, {}, "invalid_circuit", /does not verify/);
  });

  it("refuses a file of another kind by its true name", async () => {
    const changed = (id, change) => alter(file("other.zkey", readFileSync(zkey)), id, change);
    const protocol = (id) => changed(ZKEY.protocol, (section) => section.writeUInt32LE(id));
    const cut = (path, name) => file(name, readFileSync(path).subarray(0, 200));
    // A module whose one function has the name that Circom 1 gave it.
    const name = Buffer.from("getSignalOffset32").toString("hex");
    const circom1 = Buffer.from(`0061736d010000000104016000000302010007150111${name}00000a040102000b`, "hex");
    const bls = circom(circuitSource(), "--prime", "bls12381");
    const cases = [
      [wasm, { wasm: zkey }, "invalid_circuit", /is a witness generator \(\.wasm\), which goes with --wasm/],
      [zkey, { r1cs: tiny("tau.ptau") }, "invalid_circuit", /is a Powers of Tau file .* goes with --ptau/],
      [tiny("finished/verification_key.json"), {}, "invalid_circuit", /is a verification key, which cannot prove/],
      [tiny("circuit.circom"), {}, "invalid_circuit", /is Circom source/],
      [file("lfs.zkey", "version https://git-lfs.github.com/spec/v1\n"), {}, "invalid_circuit", /Git LFS pointer/],
      [protocol(2), {}, "unsupported_protocol", /PLONK/i],
      [protocol(10), {}, "unsupported_protocol", /FFLONK/i],
      [changed(ZKEY.header, (header) => header.writeUInt32LE(48)), {}, "unsupported_curve", /BLS12-381/],
      [zkey, { wasm: bls.wasm }, "unsupported_curve", /own\.wasm: is compiled for BLS12-381/],
      [zkey, { r1cs: bls.r1cs }, "unsupported_curve", /own\.r1cs: is compiled for BLS12-381/],
      [zkey, { wasm: file("old.wasm", circom1) }, "invalid_circuit", /of Circom 1/],
      [cut(zkey, "cut.zkey"), {}, "invalid_key", /cut\.zkey: .* cut short/],
      [zkey, { wasm: cut(wasm, "cut.wasm") }, "invalid_circuit", /cut\.wasm: .* cut short/],
    ];
    for (const [key, options, code, message] of cases) await refuses(key, options, code, message);
  });

  it("adopts the folder that holds the files, and replaces no other key", async () => {
    const dir = freshPath();
    for (const [from, name] of [zkey, wasm, r1cs].map((path) => [path, `circuit${path.slice(-5)}`]))
      cpSync(from, join(dir, name));
    const other = tiny("finished/circuit.zkey");
    await refused(importKey(other, dir, { wasm }), "keys_exist", /its circuit\.zkey is of another key/);
    const { manifest } = await importKey(join(dir, "circuit.zkey"), dir, { wasm: join(dir, "circuit.wasm") });
    expect(manifest.constraintsHash).to.equal(sha256(readFileSync(r1cs)));

    const whole = snapshot(dir);
    truncateSync(join(dir, "circuit.zkey"), 99);
    await importKey(zkey, dir, { wasm });
    await refused(importKey(other, dir, { wasm }), "keys_exist", /holds another key/);
    expect(snapshot(dir)).to.deep.equal(whole);
    await refused(importKey(zkey, copyOf("open"), { wasm }), "keys_exist", /a ceremony that is under way/);
    await refused(importKey(other, copyOf("finished"), { wasm }), "keys_exist", /holds this key already/);
  });

  describe("of a circuit with arrays and buses, which refuses made-up values", () => {
    const source = (factor) => `pragma circom 2.2.0;
      bus Point() { signal x; signal y[2]; }
      template Main() {
        input Point() p[2]; signal input m[2][3]; signal input key; signal output c;
        key === 77;
        c <== ${factor} * p[1].y[1] * m[1][0];
      }
      component main { public [key] } = Main();`;
    const input = { key: 77, m: [1, 2, 3, 4, 5, 6], p: [1, 2].map((x) => ({ x, y: [x + 2, x + 4] })) };
    let built;
    let key;
    let circuit;
    const imported = async (options) => {
      const dir = freshPath();
      await importKey(key, dir, { wasm: built.wasm, ...options });
      return readCircuitFolder(dir);
    };
    before(async () => {
      built = circom(source(1));
      key = file("bus.zkey", await makeSoloKey(readFileSync(built.r1cs)));
      circuit = await imported();
    });

    it("takes inputs by name, through the witness generator alone", async () => {
      expect(circuit.manifest).to.nested.include({ name: "own", setup: "solo", "origin.proved": false });
      // The relayer hands its prover what it has read.
      const read = Object.fromEntries(readCircuitInput(circuit.manifest.inputs, input));
      for (const each of [input, read, { ...input, p: [1, 3, 5, 2, 4, 6] }])
        expect((await prove(circuit, each)).publicInputs).to.deep.equal(["24", "77"]);
    });

    it("says what is wrong with an input", async () => {
      const { key, ...rest } = input;
      const cases = [
        [{ ...rest, kye: key }, /^unknown input signal "kye"; missing input signal of 1 value; the circuit's source/],
        [{ key, m: input.m }, /^missing input signals of 1 value, of 1 value, of 2 values, of 2 values;/],
        [{ ...input, m: [1, 2] }, /^m: takes 6 values, not 2$/],
        [{ ...input, "p[0].x": 1 }, /^p\[0\]\.x: is given twice$/],
      ];
      for (const [each, message] of cases) await refused(prove(circuit, each), "invalid_circuit_input", message);
      await refused(prove(circuit, { ...input, key: 1 }), "constraint_failed", /Main \(line 5\)/);
    });

    it("takes the names from a .sym file, if it is this circuit's", async () => {
      const named = await imported({ sym: built.sym });
      expect(named.manifest.publicSignals).to.deep.equal(["c", "key"]);
      await refused(prove(named, { ...input, m: undefined }), "invalid_circuit_input", /^missing input signal m$/);
      await refused(imported({ sym: edited.sym }), "invalid_circuit", /own\.sym: lists other inputs/);
    });

    it("finds another circuit's generator by its size, by a given input, or else at the first proof", async () => {
      const smaller = circom(circuitSource()).wasm;
      await refused(imported({ wasm: smaller }), "invalid_circuit", /it computes 4 wires, and the key takes 5/);
      const [stale, sample] = [circom(source(2)).wasm, file("input.json", JSON.stringify(input))];
      expect((await imported({ input: sample })).manifest.origin.proved).to.equal(true);
      await refused(imported({ wasm: stale, input: sample }), "invalid_circuit", /does not verify/);
      await refused(prove(await imported({ wasm: stale }), input), "invalid_circuit", /from one compilation/);
    });
  });
});

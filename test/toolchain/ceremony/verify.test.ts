import { createHash } from "node:crypto";
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { curves, zKey } from "snarkjs";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { ZERO_HASH } from "../../../sdk/crypto/bytes.ts";
import { keyInZkey, ZKEY } from "../../../sdk/groth16/formats/zkey.ts";
import { keyIdOf } from "../../../sdk/groth16/key.ts";
import { contribute } from "../../../toolchain/ceremony/contribute.ts";
import { makeInitialKey } from "../../../toolchain/ceremony/snarkjs.ts";
import { verifyCeremony } from "../../../toolchain/ceremony/verify.ts";
import { describeCircuit } from "../../../toolchain/circuits/describe.ts";
import { writeCircuitFolder, writeFolder } from "../../../toolchain/circuits/folder.ts";
import { setupCircuit } from "../../../toolchain/keys/setup.ts";
import { refused } from "../../support/refusal.ts";
import { trapdoorKey } from "../../support/trapdoor.ts";
import { alter, copyOf, editJson, freshPath, repeatFirstPoint, step, tiny, useTinyCeremony } from "./tiny.ts";

async function expectInvalid(dir: string, reason: RegExp, options = {}) {
  const verdict = await verifyCeremony(dir, options);
  expect(verdict.valid).to.equal(false);
  expect(verdict.reason).to.match(reason);
}

/** Makes the folder's JSON files agree with another key, as if the ceremony had ended there. */
function endAt(dir: string, path: string) {
  const [{ manifest, wasm }, zkey] = [readCircuitFolder(dir), readFileSync(path)];
  const files = { manifest: { ...manifest, keyId: keyIdOf(keyInZkey(zkey)) }, wasm, zkey };
  writeCircuitFolder(dir, files, readFileSync(join(dir, "circuit.r1cs")));
  rmSync(join(dir, "contributions"), { recursive: true });
}

describe("verifying a ceremony", () => {
  useTinyCeremony();
  const zkey = (dir: string) => join(dir, "circuit.zkey");

  it("passes a finished key from its five files and its source, and an open ceremony as far as it goes", async () => {
    const dir = copyOf("finished");
    rmSync(join(dir, "contributions"), { recursive: true });
    const verdict = await verifyCeremony(dir, { circuit: tiny("circuit.circom") });
    expect(verdict).to.include({ valid: true, finished: true, keyId: readCircuitFolder(dir).manifest.keyId });
    expect(verdict.ptau).to.include({ published: null, power: 3, contributions: 1 });
    const open = await verifyCeremony(tiny("open"));
    expect(open).to.deep.include({ valid: true, finished: false, contributions: verdict.contributions.slice(0, 1) });
  });

  const spoilers = {
    "circuit.json: is for another key": (dir) => editJson(join(dir, "circuit.json"), { keyId: ZERO_HASH }),
    "verification_key.json: is for another key": (dir) =>
      editJson(join(dir, "verification_key.json"), trapdoorKey(1).key),
    "circuit.r1cs: is not the one": (dir) => editJson(join(dir, "circuit.json"), { constraintsHash: ZERO_HASH }),
    "circuit.wasm: is not the one": (dir) => appendFileSync(join(dir, "circuit.wasm"), "more"),
    "L section does not match": (dir) => alter(zkey(dir), ZKEY.c, repeatFirstPoint),
    "Key of the beacon does not match": (dir) => alter(zkey(dir), ZKEY.transcript, (s) => s.fill(0, s.length - 1)),
    "has 2\\^63 iterations": (dir) => alter(zkey(dir), ZKEY.transcript, (s) => s.writeUInt8(63, s.length - 35)),
    "does not end with a beacon": (dir) => endAt(dir, step(dir, 1)),
  };
  for (const [reason, spoil] of Object.entries(spoilers)) {
    it(`fails with the reason: ${reason}`, async () => {
      const dir = copyOf("finished");
      spoil(dir);
      await expectInvalid(dir, new RegExp(reason));
    });
  }

  it("fails a ceremony that nobody has contributed to", () => expectInvalid(tiny("begun"), /no secret contribution/));

  it("fails a key for another source", () =>
    expectInvalid(tiny("finished"), /other\.circom: compiles to other constraints/, { circuit: tiny("other.circom") }));

  it("fails a manifest that names the source's signals otherwise", async () => {
    const dir = copyOf("finished");
    editJson(join(dir, "circuit.json"), { publicSignals: ["renamed"] });
    await expectInvalid(dir, /other signal names/, { circuit: tiny("circuit.circom") });
  });

  it("fails a key whose H points were moved in the one way that snarkjs does not test", async () => {
    const dir = copyOf("finished");
    const { G1, Fr } = await curves.getCurveFromName("bn128");
    alter(zkey(dir), ZKEY.h, (section) => {
      for (let i = 0; i < 4; i++) {
        const point = new Uint8Array(section.subarray(64 * i, 64 * i + 64));
        section.set(G1.toAffine(G1.add(point, G1.timesFr(G1.g, Fr.exp(Fr.w[2], i)))), 64 * i);
      }
    });
    const files = [step(dir, 0), tiny("tau.ptau"), zkey(dir)].map((path) => readFileSync(path));
    expect(await zKey.verifyFromInit(...files), "snarkjs' verdict").to.equal(true);
    await expectInvalid(dir, /its H points were altered/);
  });

  it("verifies an unlisted .ptau file again, whatever the folder says of it", async () => {
    const [dir, ptau] = [copyOf("finished"), alter(copyOf("tau.ptau"), 2, repeatFirstPoint)];
    const hash = createHash("blake2b512").update(readFileSync(ptau)).digest("hex");
    editJson(join(dir, "circuit.json"), { ptau: { power: 3, hash } });
    await refused(verifyCeremony(dir, { ptau }), "invalid_ptau", /does not verify/);
  });

  it("passes no ceremony that was begun elsewhere on an unlisted file of the circuit's own power", async () => {
    const [dir, { description, r1cs, wasm }] = [copyOf("begun"), await describeCircuit(tiny("larger.circom"))];
    writeFolder(dir, { "circuit.r1cs": r1cs, "circuit.wasm": wasm });
    writeFileSync(step(dir, 0), await makeInitialKey(r1cs, tiny("tau.ptau")));
    editJson(join(dir, "ceremony.json"), description);
    for (const attempt of [verifyCeremony, contribute])
      await refused(attempt(dir), "ptau_too_small", /power 4 in a file that is not a published one/);
    editJson(join(dir, "ceremony.json"), { constraints: 1 });
    await expectInvalid(dir, /circuit\.r1cs: is not the one/);
  });

  it("gives no verdict without the very .ptau file, or on a solo key", async () => {
    const ptau = alter(copyOf("tau.ptau"), 2, repeatFirstPoint);
    await refused(verifyCeremony(tiny("finished"), { ptau }), "invalid_ptau", /not the file that the ceremony began/);
    const [elsewhere, solo] = [copyOf("finished"), freshPath()];
    editJson(join(elsewhere, "circuit.json"), { ptau: { power: 3, hash: "0".repeat(128) } });
    await refused(verifyCeremony(elsewhere), "invalid_ptau", /--ptau is needed .* power 3/);
    await setupCircuit(tiny("circuit.circom"), solo);
    await refused(verifyCeremony(solo), "invalid_ceremony", /holds a solo key/);
  });
});

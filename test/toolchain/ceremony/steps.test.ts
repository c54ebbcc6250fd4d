import { cpSync, readFileSync, renameSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { zKey } from "snarkjs";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { ZKEY, ZKEY_HEADER } from "../../../sdk/groth16/formats/zkey.ts";
import { prove } from "../../../sdk/proving/prove.ts";
import { readBeacon } from "../../../toolchain/ceremony/beacon.ts";
import { beginCeremony } from "../../../toolchain/ceremony/begin.ts";
import { contribute } from "../../../toolchain/ceremony/contribute.ts";
import { finalize } from "../../../toolchain/ceremony/finalize.ts";
import { addSecret } from "../../../toolchain/ceremony/snarkjs.ts";
import { readCeremony } from "../../../toolchain/ceremony/state.ts";
import { addStep } from "../../../toolchain/ceremony/steps.ts";
import { verifies } from "../../circuits/workbench.ts";
import { refused } from "../../support/refusal.ts";
import {
  alter,
  appendPoint,
  BEACON,
  copyOf,
  editJson,
  freshPath,
  repeatFirstPoint,
  snapshot,
  step,
  tiny,
  useTinyCeremony,
} from "./tiny.ts";

const listed = (dir: string) => readCeremony(dir).latest.contributions;

describe("contributing to a ceremony", () => {
  useTinyCeremony();

  it("takes turns with plain snarkjs, and ends in a key that proves and that snarkjs verifies", async () => {
    const dir = copyOf("open");
    const theirs = await zKey.contribute(step(dir, 1), step(dir, "bob"), "Bob\n\u001b[2J\u202e", "test");
    const ours = await contribute(dir, { name: "Carol" });
    const { contributions, keyId } = await finalize(dir, BEACON);
    expect(contributions.map(({ name }) => name)).to.eql(["Alice", "Bob\ufffd\ufffd[2J\ufffd", "Carol", ""]);
    expect(contributions.slice(1, 3).map(({ hash }) => hash)).to.eql([Buffer.from(theirs).toString("hex"), ours.hash]);
    expect(contributions[3].beacon).to.deep.equal(BEACON);

    const circuit = readCircuitFolder(dir);
    expect(circuit.manifest).to.include({ setup: "ceremony", keyId });
    expect(await verifies(dir, await prove(circuit, { a: 3, b: 5 }))).to.equal(true);
    const [r1cs, ptau] = [join(dir, "circuit.r1cs"), tiny("tau.ptau")].map((path) => readFileSync(path));
    expect(await zKey.verifyFromR1cs(r1cs, ptau, circuit.zkey)).to.equal(true);
  });

  it("keeps both of two contributions made at once, and each has a secret of its own", async () => {
    const dir = copyOf("begun");
    const made = await Promise.all([contribute(dir, { name: "Alice" }), contribute(dir, { name: "Alice" })]);
    const hashes = made.map(({ hash }) => hash);
    expect(listed(dir).map(({ hash }) => hash)).to.have.members(hashes);
    expect(hashes).not.to.include(listed(tiny("open"))[0].hash);
  });

  it("never writes over a step", async () => {
    const dir = copyOf("open");
    expect(addStep(dir, 1, new Uint8Array(8))).to.equal(false);
    expect(snapshot(dir)).to.deep.equal(snapshot(tiny("open")));
    renameSync(step(dir, 1), step(dir, 2));
    await refused(
      contribute(dir, { skipVerification: true }),
      "invalid_ceremony",
      /0002\.zkey: has fewer contributions than its name says/,
    );
  });

  it("stops at a contribution that passed over another", async () => {
    const dir = copyOf("open");
    await zKey.contribute(step(dir, 0), step(dir, "bob"), "Bob", "test");
    for (const attempt of [contribute, finalize])
      await refused(attempt(dir, BEACON), "invalid_ceremony", /0001\.zkey: was not built on .*bob\.zkey/);
  });

  it("puts no secret on a point off the curve, even when told not to verify", async () => {
    const places = [
      [ZKEY.c, 0],
      [ZKEY.h, 64],
      [ZKEY.header, ZKEY_HEADER.delta1],
      [ZKEY.header, ZKEY_HEADER.delta2],
    ];
    for (const [id, at] of places) {
      const dir = copyOf("open");
      alter(step(dir, 1), id, (section) => section.writeUInt8(section[at] ^ 1, at));
      await refused(contribute(dir, { skipVerification: true }), "invalid_ceremony", /not on the curve/);
    }
  });

  const plants = {
    "in place of one of its own": (path) => alter(path, ZKEY.c, repeatFirstPoint),
    "after its L points": (path) => appendPoint(path, ZKEY.c),
    "after its H points": (path) => appendPoint(path, ZKEY.h),
  };
  for (const [where, plant] of Object.entries(plants)) {
    it(`verifies unasked, and puts no secret on a key with a point planted ${where}`, async () => {
      const dir = copyOf("begun");
      plant(step(dir, 0));
      await refused(contribute(dir), "invalid_ceremony", /0000\.zkey: does not follow/);
      expect(listed(dir)).to.have.length(0);
    });
  }

  it("needs no source to refuse a key for other constraints that claims this ceremony's start", async () => {
    const dir = freshPath();
    await beginCeremony(tiny("other.circom"), dir, tiny("tau.ptau"));
    alter(step(dir, 0), ZKEY.transcript, (section) => section.write(readCeremony(tiny("begun")).latest.start, "hex"));
    await refused(contribute(dir), "invalid_ceremony", /Circuit does not match/);
  });

  it("asks for a .ptau file that this machine has not seen, unless told not to verify", async () => {
    const dir = copyOf("begun");
    editJson(join(dir, "ceremony.json"), { ptau: { power: 3, hash: "0".repeat(128) } });
    await refused(contribute(dir), "invalid_ptau", /--ptau is needed to verify the key/);
    for (const option of [{ ptau: tiny("tau.ptau") }, { circuit: tiny("circuit.circom") }])
      await refused(contribute(dir, { ...option, skipVerification: true }), "invalid_request", /cannot go with/);
    expect(await contribute(dir, { skipVerification: true })).to.include({ number: 1, verified: false });
  });

  it("refuses a finished key, a bad name, and a folder that it cannot read", async () => {
    for (const attempt of [contribute, finalize])
      await refused(attempt(tiny("finished"), BEACON), "invalid_ceremony", /is finished/);
    const dir = copyOf("open");
    for (const name of ["x".repeat(65), "two\nlines"])
      await refused(contribute(dir, { name }), "invalid_request", /--name/);
    await refused(contribute(tiny("cache")), "invalid_ceremony", /holds no ceremony; begin one with/);
    truncateSync(step(dir, 1), 900);
    await refused(contribute(dir), "invalid_ceremony", /0001\.zkey: is cut short/);
    editJson(join(dir, "ceremony.json"), { formatVersion: 3 });
    await refused(contribute(dir), "unsupported_version", /ceremony\.json: formatVersion is 3/);
  });
});

describe("finalizing a ceremony", () => {
  useTinyCeremony();

  it("reads a beacon within its limits", async () => {
    expect(readBeacon(`0X${"AB".repeat(16)}`, "24")).to.deep.equal({ value: "ab".repeat(16), iterations: 24 });
    for (const hex of ["", "ab".repeat(15), "ab".repeat(256), `${BEACON.value}a`, "zz".repeat(32)])
      await refused(() => readBeacon(hex), "invalid_request", /^--beacon: expected/);
    for (const iterations of ["9", "25", "1e1", "10.5"])
      await refused(() => readBeacon(BEACON.value, iterations), "invalid_request", /^--iterations: .* 10 to 24/);
  });

  it("refuses a ceremony with no secret contribution, with a beacon or without", async () => {
    const dir = copyOf("begun");
    await refused(finalize(dir, BEACON), "invalid_ceremony", /no secret contribution/);
    await zKey.beacon(step(dir, 0), step(dir, 1), "", BEACON.value, 10);
    await refused(finalize(dir, BEACON), "invalid_ceremony", /no secret contribution/);
  });

  it("writes nothing for a key that does not verify", async () => {
    const dir = copyOf("open");
    alter(step(dir, 1), ZKEY.ic, repeatFirstPoint);
    const before = snapshot(dir);
    await refused(finalize(dir, BEACON), "invalid_ceremony", /0001\.zkey: does not follow.*IC section/);
    expect(snapshot(dir)).to.deep.equal(before);
  });

  it("does not pass over a contribution that arrives meanwhile", async () => {
    const dir = copyOf("open");
    const late = await addSecret(readFileSync(step(dir, 1)), "Late");
    const onProgress = (line) => line.startsWith("Applying") && writeFileSync(step(dir, "late"), late);
    await refused(finalize(dir, BEACON, { onProgress }), "invalid_ceremony", /another contribution arrived/);
    expect(listed(dir).map(({ name }) => name)).to.eql(["Alice", "Late"]);
  });

  it("picks up after being cut off, with the same beacon only, and takes no contribution in between", async () => {
    const dir = copyOf("open");
    cpSync(step(tiny("finished"), 2), step(dir, 2));
    cpSync(tiny("finished", "circuit.zkey"), join(dir, "circuit.zkey"));
    await refused(() => readCircuitFolder(dir), "invalid_ceremony", /no usable key/);
    await refused(contribute(dir), "invalid_ceremony", /has its beacon/);
    await refused(finalize(dir, { ...BEACON, iterations: 11 }), "invalid_ceremony", /another beacon already/);
    await finalize(dir, BEACON);
    expect(snapshot(dir)).to.deep.equal(snapshot(tiny("finished")));
  });

  it("refuses a contribution that snarkjs added after the beacon", async () => {
    const dir = copyOf("open");
    await zKey.contribute(step(tiny("finished"), 2), step(dir, 3), "Late", "test");
    await refused(finalize(dir, BEACON), "invalid_ceremony", /a contribution after the beacon/);
  });
});

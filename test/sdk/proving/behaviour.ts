// What both builds of the prover must do. snarkjs is the independent check.
import { expect } from "chai";
import { groth16 } from "snarkjs";
import { COORDINATE_MODULUS } from "../../../sdk/crypto/field.ts";
import { readSections, viewOf } from "../../../sdk/groth16/formats/sections.ts";
import { keyInZkey, ZKEY, ZKEY_HEADER } from "../../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../../sdk/groth16/key.ts";
import { readProof, writeProof } from "../../../sdk/groth16/proof.ts";
import { equationHolds } from "../../../sdk/groth16/verify.ts";
import { releaseProver } from "../../../sdk/proving/prove.ts";
import { proveWitness } from "../../../sdk/proving/prove-witness.ts";
import { chains } from "../../support/chains.ts";
import { refused } from "../../support/refusal.ts";
import { seeded, seededCircuit } from "./seeded-circuits.ts";

/** A domain also has a row for the constant and for each public signal. */
const withRows = (rows) => ({ constraints: rows - 2 });

export const CIRCUITS = {
  "one constraint": { constraints: 1, publicSignals: 0 },
  "no public inputs": { constraints: 20, publicSignals: 0 },
  "a witness of zeros": { constraints: 20, values: "zeros" },
  "a witness of ones": { constraints: 20, values: "ones" },
  "repeated and opposite points": { constraints: 20, twins: 40 },
  "points at infinity": { constraints: 20, unused: 12, publicSignals: 3 },
  "63 rows": withRows(63),
  "64 rows": withRows(64),
  "65 rows": withRows(65),
  "2,049 rows, and more repeated points than a batch": { ...withRows(2049), twins: 2500 },
};

export const circuitWith = (name) => seededCircuit({ seed: name, ...CIRCUITS[name] });

export const snarkjsAccepts = (zkey, publicInputs, proof) =>
  groth16.verify(writeKey(keyInZkey(zkey)), publicInputs, writeProof(proof));

const word = (value) => Buffer.from(value.toString(16).padStart(64, "0"), "hex").reverse();

export function behavesAsAProver(prover) {
  const prove = (zkey, witness, watch) => proveWitness(zkey, witness, watch, prover);
  for (const on of chains) before(on.open);
  after(releaseProver);

  for (const name of Object.keys(CIRCUITS)) {
    it(`agrees with snarkjs and both chains on a circuit with ${name}`, async () => {
      const { zkey, witness, publicInputs } = await circuitWith(name);
      const theirs = await groth16.prove(zkey, witness);
      expect(theirs.publicSignals).to.deep.equal(publicInputs);
      expect(equationHolds(keyInZkey(zkey), readProof(theirs.proof), publicInputs.map(BigInt))).to.equal(true);

      const proofs = [await prove(zkey, witness), await prove(zkey, witness)];
      for (const point of ["a", "b", "c"]) expect(proofs[0][point]).not.to.deep.equal(proofs[1][point]);
      for (const proof of proofs) expect(await snarkjsAccepts(zkey, publicInputs, proof)).to.equal(true);
      for (const on of chains) {
        const [wallet, key] = [await on.actor(), writeKey(keyInZkey(zkey))];
        const { keyId } = await on.client.send(wallet, "verifier/register", { key });
        const fields = { keyId, proof: writeProof(proofs[0]), publicInputs };
        const { statementId } = await on.client.send(wallet, "verifier/record", fields);
        expect((await on.client.read("verifier/record", { statementId, recorder: wallet.address })).recorder).to.equal(
          wallet.address,
        );
      }
    });
  }

  it("names what is damaged in a key or a witness", async () => {
    const good = await circuitWith("63 rows");
    const firstPoint = (points) => points.subarray(64 * Math.floor(points.findIndex(Boolean) / 64));
    const cases = [
      [/^the key is cut short$/, ({ files }) => (files.zkey = files.zkey.subarray(0, 5000))],
      [/^the key is not a .zkey file$/, ({ files }) => (files.zkey = new Uint8Array())],
      [/^the witness is not a .wtns file$/, ({ files }) => (files.witness = files.zkey)],
      [/^the witness is cut short$/, ({ files }) => (files.witness = files.witness.subarray(0, -1))],
      [/^the key is of version 2,/, ({ files }) => (files.zkey[4] = 2)],
      [/^the key has 4294967295 sections/, ({ files }) => files.zkey.fill(255, 8, 12)],
      [/^the key has section 2 twice$/, ({ files }) => (files.zkey[12] = 2)],
      [/^the key lacks its section 1$/, ({ files }) => (files.zkey[12] = 11)],
      [/not a Groth16 proving key on BN254$/, ({ key }) => (key(ZKEY.protocol)[0] = 2)],
      [/not a Groth16 proving key on BN254$/, ({ key }) => (key(ZKEY.header)[ZKEY_HEADER.fieldOrder] ^= 2)],
      [/domain has 0 points/, ({ header }) => header.setUint32(ZKEY_HEADER.domainSize, 0, true)],
      [/^section 9 of the key has the wrong/, ({ header }) => header.setUint32(ZKEY_HEADER.domainSize, 2 ** 27, true)],
      [/more public signals than wires$/, ({ header }) => header.setUint32(ZKEY_HEADER.publicSignals, -1, true)],
      ...[4, 8, 12, 44].map((at) => [/constraints are damaged$/, ({ key }) => key(ZKEY.terms).fill(255, at, at + 4)]),
      ...["a", "b2", "c", "h"].flatMap((name) => {
        const points = `^one of the key's ${name[0].toUpperCase()} points`;
        return [
          [RegExp(`${points} is not on the curve$`), ({ key }) => (firstPoint(key(ZKEY[name]))[0] ^= 1)],
          [RegExp(`${points} has a coordinate outside`), ({ key }) => key(ZKEY[name]).set(word(COORDINATE_MODULUS))],
        ];
      }),
      [
        /not on the curve$/,
        ({ header }) => header.setUint8(ZKEY_HEADER.delta2, header.getUint8(ZKEY_HEADER.delta2) ^ 1),
      ],
      [/^the proof does not verify$/, ({ key }) => key(ZKEY.h).copyWithin(0, 64, 128)],
      [/^the witness is not over BN254's field$/, ({ wtns }) => (wtns(1)[4] ^= 2)],
      [/^the key has \d+ wires, and the witness \d+$/, ({ wtns }) => wtns(1)[36]++],
      [/^the witness has a value outside the field$/, ({ wtns }) => wtns(2).fill(255, -32)],
      [/^the witness does not begin with the constant 1$/, ({ wtns }) => wtns(2).fill(0)],
      [/^the proof does not verify$/, ({ wtns }) => wtns(2).fill(7, -32)],
    ];
    for (const [message, damage] of cases) {
      const files = { zkey: good.zkey.slice(), witness: good.witness.slice() };
      const [key, wtns] = [readSections(files.zkey, "zkey"), readSections(files.witness, "wtns")];
      damage({ files, key: (id) => key.get(id), wtns: (id) => wtns.get(id), header: viewOf(key.get(ZKEY.header)) });
      await refused(prove(files.zkey, files.witness), "invalid_circuit", message);
    }
  });

  it("gives a clear error or a valid proof, whichever bytes of either file are changed", async () => {
    const [good, draw] = [await circuitWith("points at infinity"), seeded(process.env.SEED ?? "damage")];
    const outcomes = new Set();
    for (let run = 0; run < Number(process.env.RUNS ?? 120); run++) {
      const files = { zkey: good.zkey.slice(), witness: good.witness.slice() };
      const [name, kind] = run % 2 ? ["zkey", "zkey"] : ["witness", "wtns"];
      // Each section as often as the others, and its heading too, however short it is.
      const sections = [...readSections(files[name], kind).values()];
      const { byteOffset, length } = sections[draw(sections.length)];
      const at = draw(3) ? byteOffset + draw(length) : byteOffset - 1 - draw(24);
      if (draw(8) === 0) files[name] = files[name].subarray(0, at);
      else files[name].fill([0, 255, files[name][at] ^ (1 << draw(8))][draw(3)], at, at + [1, 4, 64][draw(3)]);
      const outcome = await prove(files.zkey, files.witness).catch((error) => error);
      if (outcome instanceof Error) await refused(Promise.reject(outcome), "invalid_circuit", /key|witness|pro|point/);
      else expect(await snarkjsAccepts(files.zkey, good.publicInputs, outcome), `run ${run}`).to.equal(true);
      outcomes.add(outcome.message?.replace(/\d+/g, ""));
    }
    expect(outcomes.size).to.be.above(8);
  });

  it("gives no proof whose A is at infinity, which no blinding would move", async () => {
    const { zkey, witness } = await circuitWith("no public inputs");
    const sections = readSections(zkey, "zkey");
    // Every pairing is then 1, so the equation holds.
    for (const id of [ZKEY.ic, ZKEY.a, ZKEY.c, ZKEY.h]) sections.get(id).fill(0);
    sections.get(ZKEY.header).fill(0, ZKEY_HEADER.alpha1, ZKEY_HEADER.beta1);
    await refused(prove(zkey, witness), "invalid_circuit", /^the proof does not verify$/);
  });

  it("reports its progress, up to the whole", async () => {
    const [{ zkey, witness }, seen] = [await circuitWith("65 rows"), []];
    await prove(zkey, witness, { onProgress: (done) => seen.push(done) });
    expect(seen).to.have.length.above(10);
    expect(seen).to.deep.equal(seen.toSorted((a, b) => a - b));
    expect([seen[0] < 0.1, seen.at(-1)]).to.deep.equal([true, 1]);
  });

  it("stops with the signal's reason, and proves again afterwards", async () => {
    const [{ zkey, witness, publicInputs }, controller] = [await circuitWith("65 rows"), new AbortController()];
    const [reason, { signal }] = [new Error("enough"), controller];
    const onProgress = () => controller.abort(reason);
    expect(await prove(zkey, witness, { signal, onProgress }).catch((error) => error)).to.equal(reason);
    expect(await prove(zkey, witness, { signal }).catch((error) => error)).to.equal(reason);
    expect(await snarkjsAccepts(zkey, publicInputs, await prove(zkey, witness))).to.equal(true);
  });
}

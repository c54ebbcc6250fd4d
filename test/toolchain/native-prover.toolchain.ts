import { execFileSync } from "node:child_process";
import { expect } from "chai";
import { groth16 } from "snarkjs";
import { proveNatively } from "../../host/native-prover.ts";
import { PACKAGE_ROOT } from "../../host/paths.ts";
import { readSections } from "../../sdk/groth16/formats/sections.ts";
import { keyInZkey, ZKEY } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { backend, snarkjsThreads } from "../../sdk/proving/backend.ts";
import { readCircuitInput } from "../../sdk/proving/input.ts";
import { prove, releaseProver } from "../../sdk/proving/prove.ts";
import { computeWitness } from "../../sdk/proving/witness.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";

const INPUT = { value: 7, salt: 12_345, threshold: 5, account: 99 };

describe("the native prover", () => {
  const { preferred } = backend;
  let circuit, witness, reference;
  before(async function () {
    this.timeout(900_000);
    execFileSync("npm", ["run", "-s", "build:prover"], { cwd: PACKAGE_ROOT, stdio: "inherit" });
    circuit = await loadCircuit("circuits/threshold.circom");
    const { wasm, manifest, zkey } = circuit;
    witness = await computeWitness({ wasm, definitions: {} }, readCircuitInput(manifest.inputs, INPUT));
    reference = await groth16.prove(zkey, witness);
  });
  after(() => {
    backend.preferred = preferred;
    return releaseProver();
  });

  it("makes proofs that snarkjs accepts, each with new blinding", async () => {
    const [first, second] = await Promise.all([1, 2].map(() => proveNatively(circuit.zkey, witness)));
    for (const proof of [first, second])
      expect(await groth16.verify(writeKey(keyInZkey(circuit.zkey)), reference.publicSignals, proof)).to.equal(true);
    expect(Object.keys(first)).to.have.members(Object.keys(reference.proof));
    for (const point of ["pi_a", "pi_b", "pi_c"]) expect(first[point]).to.not.deep.equal(second[point]);
  });

  for (const on of chains) {
    it(`makes a proof that ${on.name} accepts`, async () => {
      await on.open();
      const fields = { proof: await proveNatively(circuit.zkey, witness), publicInputs: reference.publicSignals };
      const [wallet, key] = [await on.actor(), writeKey(keyInZkey(circuit.zkey))];
      const { keyId } = await on.client.send(wallet, "verifier/register", { key });
      const { statementId } = await on.client.send(wallet, "verifier/record", { keyId, ...fields });
      expect((await on.client.read("verifier/record", { statementId })).recorder).to.equal(wallet.address);
    });
  }

  it("names the cause for damaged files", async () => {
    const { zkey } = circuit;
    const [stray, large] = [Uint8Array.from(zkey), Uint8Array.from(witness)];
    readSections(stray, "zkey").get(ZKEY.terms).fill(255, 12, 16);
    large.fill(255, large.length - 32);
    const other = (await loadCircuit("scripts/bench/one-input.circom")).zkey;
    for (const [files, message] of [
      [[zkey.subarray(0, 5000), witness], /^a file is cut short$/],
      [[new Uint8Array(), witness], /^a file lacks its section 2$/],
      [[stray, witness], /^the key's constraints are damaged$/],
      [[zkey, large], /^the witness has a value outside the field$/],
      [[other, witness], /^the key has \d+ wires, and the witness \d+$/],
    ])
      expect(await proveNatively(...files).catch((error) => error.message)).to.match(message);
  });

  it("has its proof verified without starting snarkjs, and a damaged key's refused", async () => {
    await releaseProver();
    backend.preferred = proveNatively;
    expect((await prove(circuit, INPUT)).publicInputs).to.deep.equal(reference.publicSignals);
    const zkey = Uint8Array.from(circuit.zkey);
    const points = readSections(zkey, "zkey").get(ZKEY.h);
    points.copyWithin(0, 64, 128);
    await refused(prove({ ...circuit, zkey }, INPUT), "invalid_circuit", /the proof does not verify/);
    expect(snarkjsThreads()).to.not.exist;
  });

  it("leaves the proof to snarkjs where it fails", async () => {
    backend.preferred = (zkey, wires) => proveNatively(zkey.subarray(0, 9), wires).catch(() => undefined);
    expect((await prove(circuit, INPUT)).publicInputs).to.deep.equal(reference.publicSignals);
  });
});

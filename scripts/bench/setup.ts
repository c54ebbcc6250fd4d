import { randomUUID } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { babyjubjub } from "@noble/curves/misc.js";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { poseidon5 } from "poseidon-lite/poseidon5";
import { curves, groth16, powersOfTau, zKey } from "snarkjs";
import { packagePath } from "../../host/paths.ts";
import { failure } from "../../sdk/errors.ts";
import { readKey } from "../../sdk/groth16/key.ts";
import { readProof, readPublicInputs } from "../../sdk/groth16/proof.ts";
import { verifyProof } from "../../sdk/groth16/verify.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";
import { computeWitness } from "../../sdk/proving/witness.ts";
import { compileCircuit } from "../../toolchain/circuits/compile.ts";
import { readR1cs } from "../../toolchain/circuits/r1cs.ts";
import { makeSoloKey } from "../../toolchain/keys/solo/key.ts";
import { keyLayout } from "../../toolchain/keys/solo/scalars.ts";
import type { Figure } from "./figure.ts";

/** Times both routes from one .r1cs file to a .zkey file. snarkjs' takes minutes. */
export async function measureSetup(log: (line: string) => void): Promise<Figure> {
  const circuit = await compileCircuit(packagePath("scripts", "bench", "setup.circom"));
  const r1cs = readR1cs(circuit.r1cs);
  const power = Math.log2(keyLayout(r1cs).domainSize);
  const witness = await computeWitness(circuit, signedPair());
  const dir = mkdtempSync(join(tmpdir(), "proofrail-bench-"));
  const file = (name: string): string => join(dir, name);
  try {
    writeFileSync(file("circuit.r1cs"), circuit.r1cs);
    log(`Making a solo key for ${r1cs.constraints} constraints`);
    const value = await seconds(async () => {
      writeFileSync(file("solo.zkey"), await makeSoloKey(readFileSync(file("circuit.r1cs"))));
    });
    await checkProves(file("solo.zkey"), witness);

    log("Making a key by snarkjs' local route, which takes minutes");
    const baseline = await seconds(async () => {
      await powersOfTau.newAccumulator(await curves.getCurveFromName("bn128"), power, file("0.ptau"));
      await powersOfTau.contribute(file("0.ptau"), file("1.ptau"), "bench", randomUUID());
      await powersOfTau.preparePhase2(file("1.ptau"), file("2.ptau"));
      await zKey.newZKey(file("circuit.r1cs"), file("2.ptau"), file("0.zkey"));
      await zKey.contribute(file("0.zkey"), file("1.zkey"), "bench", randomUUID());
    });
    await checkProves(file("1.zkey"), witness);

    const method =
      `Wall time from a .r1cs file to a .zkey file, for one EdDSA check and two Poseidon hashes (${r1cs.constraints} ` +
      "constraints). One run of each, in one process, with no cached key; compiling is left out of both. The solo key " +
      `takes one thread. snarkjs takes every core for powersoftau new (2^${power}), contribute, prepare phase2, ` +
      "zkey new and contribute; with a prepared Powers of Tau file at hand it would need only the last two. " +
      "A proof from each key is verified.";
    return { value, unit: "s", baseline, baselineName: "snarkjs' local setup", method };
  } finally {
    rmSync(dir, { recursive: true, force: true });
    await releaseProver();
  }
}

async function seconds(work: () => Promise<void>): Promise<number> {
  const start = performance.now();
  await work();
  return Math.round((performance.now() - start) / 10) / 100;
}

async function checkProves(zkeyPath: string, witness: Uint8Array): Promise<void> {
  const zkey = readFileSync(zkeyPath);
  const { proof, publicSignals } = await groth16.prove(zkey, witness);
  const key = readKey(await zKey.exportVerificationKey(zkey));
  const verdict = verifyProof(key, readProof(proof), readPublicInputs(publicSignals));
  if (!verdict.valid) throw failure("internal_error", `${zkeyPath}: ${verdict.reason}`);
}

/** A valid input, signed with a made-up key and nonce. circomlib checks s * B = R + 8 * hash * A. */
function signedPair(): Map<string, bigint[]> {
  const { BASE, Fn } = babyjubjub.Point;
  const [secret, nonce, pair] = [12345n, 67890n, [1n, 2n]];
  const [key, r] = [BASE.multiply(secret).toAffine(), BASE.multiply(nonce).toAffine()];
  const hash = poseidon5([r.x, r.y, key.x, key.y, poseidon2(pair)]);
  const s = Fn.create(nonce + 8n * hash * secret);
  return new Map(Object.entries({ key: [key.x, key.y], pair, r: [r.x, r.y], s: [s] }));
}

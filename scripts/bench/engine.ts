// What the prover's WebAssembly does beside proving.
import { poseidon2 } from "poseidon-lite/poseidon2";
import { groth16 } from "snarkjs";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { treeHash } from "../../sdk/crypto/tree-hash.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { checkKey, writeKey } from "../../sdk/groth16/key.ts";
import { readProof } from "../../sdk/groth16/proof.ts";
import { verifyProof } from "../../sdk/groth16/verify.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import type { Figures } from "./figure.ts";

const [CHECKS, HASHES] = [101, 2001];

/** In milliseconds, after as many runs that are not counted. Each run must give something true. */
async function warmMedian(runs: number, work: () => unknown): Promise<number> {
  const times: number[] = [];
  while (times.length < 2 * runs) {
    const start = performance.now();
    if (!(await work())) throw new Error("a timed check failed");
    times.push(performance.now() - start);
  }
  return Number(
    times
      .slice(runs)
      .sort((a, b) => a - b)
      [(runs - 1) / 2]?.toPrecision(2),
  );
}

export async function measureOffChainVerify(): Promise<Figures> {
  const circuit = await loadCircuit("circuits/threshold.circom");
  const input = { value: 2, salt: randomSalt(), threshold: 1, account: randomSalt() };
  const { proof, publicInputs } = await prove(circuit, input);
  const key = checkKey(keyInZkey(circuit.zkey));
  const [points, inputs, json] = [readProof(proof), publicInputs.map(BigInt), writeKey(key)];
  return {
    "verify.offchain": {
      value: await warmMedian(CHECKS, () => verifyProof(key, points, inputs).valid),
      unit: "ms",
      baseline: await warmMedian(CHECKS, () => groth16.verify(json, publicInputs, proof)),
      baselineName: "snarkjs",
      method: `The median of ${CHECKS} calls of \`verifyProof\`, after as many more, on a proof of \`threshold\`. Ours uses one core, and also checks B's subgroup.`,
    },
  };
}

export async function measureTreeHash(): Promise<Figures> {
  const pair = [randomSalt(), randomSalt()];
  const microseconds = async (hash: typeof poseidon2): Promise<number> =>
    Math.round(1000 * (await warmMedian(HASHES, () => hash(pair))));
  return {
    "trees.poseidon": {
      value: await microseconds(treeHash),
      unit: "µs",
      baseline: await microseconds(poseidon2),
      baselineName: "poseidon-lite",
      method: `One hash of two numbers, as a tree's node takes: the median of ${HASHES.toLocaleString("en-US")}, after as many more.`,
    },
  };
}

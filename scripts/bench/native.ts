import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { groth16 } from "snarkjs";
import { NATIVE_PROVER, proveNatively } from "../../host/native-prover.ts";
import { toHex } from "../../sdk/crypto/bytes.ts";
import { publicKeyOf, sign } from "../../sdk/crypto/eddsa.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { readCircuitInput } from "../../sdk/proving/input.ts";
import { computeWitness } from "../../sdk/proving/witness.ts";
import { batchInput } from "../../sdk/rollup/batch.ts";
import { accountKeyOf } from "../../sdk/rollup/keys.ts";
import { operationMessage } from "../../sdk/rollup/operation.ts";
import { AccountTree } from "../../sdk/rollup/tree.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import type { Figures } from "./figure.ts";

const [RUNS, SIZE, DEPTH] = [3, 4, 20];

function fourTransfers(): object {
  const [rollupId, secret] = [toHex(randomBytes(32)), randomBytes(32)];
  const publicKey = publicKeyOf(secret);
  const account = { key: accountKeyOf(publicKey), epoch: 0, nonce: 0, balance: 100n };
  const lines = Array.from({ length: SIZE }, (_, nonce) => {
    const operation = {
      kind: "transfer",
      account: 0,
      to: 1,
      amount: 10n,
      fee: 1n,
      nonce,
      epoch: 0,
      lastSequence: 1,
    } as const;
    return { ...operation, publicKey, signature: sign(secret, operationMessage(rollupId, operation)) };
  });
  return batchInput(
    new AccountTree(DEPTH, [account, account]),
    { rollupId, batchSize: SIZE, sequence: 1 },
    randomSalt(),
    lines,
  );
}

async function timed<T>(work: () => Promise<T>): Promise<[seconds: number, result: T]> {
  const [start, result] = [performance.now(), await work()];
  return [Math.round((performance.now() - start) / 10) / 100, result];
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[(RUNS - 1) / 2] as number;

export async function measureNativeProver(log: (line: string) => void): Promise<Figures> {
  if (!existsSync(NATIVE_PROVER)) {
    log("Skipping it, and keeping its last figure: run `npm run build:prover`");
    return {};
  }
  const { manifest, wasm, zkey } = await loadCircuit("circuits/rollup.circom");
  const signals = readCircuitInput(manifest.inputs, fourTransfers());
  const [witnessSeconds, witness] = await timed(() => computeWitness({ wasm, definitions: {} }, signals));
  const [ours, theirs] = [[] as number[], [] as number[]];
  while (ours.length < RUNS) {
    const [baseline, { publicSignals }] = await timed(() => groth16.prove(zkey, witness));
    const [seconds, proof] = await timed(() => proveNatively(zkey, witness));
    if (!(await groth16.verify(writeKey(keyInZkey(zkey)), publicSignals, proof)))
      throw new Error("snarkjs refuses the native prover's proof");
    ours.push(seconds);
    theirs.push(baseline);
  }
  const method =
    `From a witness to a proof of \`rollup\` (${SIZE} transfers), with the key in memory: the median of ${RUNS} runs of ` +
    "each, in turn, on every core. The native prover's time includes starting it and piping it the key; snarkjs " +
    `verifies its proofs. The witness, which both need, took another ${witnessSeconds} s.`;
  return {
    "prove.native": { value: median(ours), unit: "s", baseline: median(theirs), baselineName: "snarkjs", method },
  };
}

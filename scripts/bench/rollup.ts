import { join } from "node:path";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { packagePath } from "../../host/paths.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import { setupCircuit } from "../../toolchain/keys/setup.ts";
import type { Stack } from "../dev/stack.ts";
import type { Figures } from "./figure.ts";
import { type BatchCosts, batchCosts } from "./rollup-batches.ts";
import { TimedProver } from "./timed-prover.ts";

const [SMALL, LARGE] = [4, 16];
const CIRCUITS = { [SMALL]: "circuits/rollup.circom", [LARGE]: "scripts/bench/rollup-16.circom" };

const number = (value: number): string => Math.round(value).toLocaleString("en-US");

export async function measureRollupCircuit(): Promise<Figures> {
  const { constraints } = (await loadCircuit(`${CIRCUITS[SMALL]}`)).manifest;
  return {
    "circuit.rollup.perOperation": {
      value: Math.ceil(constraints / SMALL),
      unit: "constraints",
      baseline: 54_000,
      baselineName: "Hermez at depth 32, not measured here",
      method: `A quarter of the ${number(constraints)} that circom counts with \`--O2\`, for ${SMALL} operations at depth 20.`,
    },
  };
}

export async function measureRollup(stack: Stack, log: (line: string) => void): Promise<Figures> {
  const [figures, costs] = [{} as Figures, {} as Record<string, BatchCosts[]>];
  for (const batchSize of [SMALL, LARGE]) {
    const folder = join(stack.dataDir, `rollup-${batchSize}`);
    await setupCircuit(packagePath(`${CIRCUITS[batchSize]}`), folder, { onProgress: log });
    const [prover, key] = [new TimedProver(folder), writeKey(keyInZkey(readCircuitFolder(folder).zkey))];
    for (const network of stack.networks) {
      log(`Proving batches of ${batchSize} for ${network.name}`);
      const found = await batchCosts(stack, network, prover, { key, batchSize, everyKind: batchSize === SMALL });
      costs[network.family] = [...(costs[network.family] ?? []), found];
    }
    Object.assign(figures, await provingFigures(batchSize, prover));
  }
  for (const { family } of stack.networks)
    Object.assign(figures, costFigures(family, costs[family] as [BatchCosts, BatchCosts]));
  return figures;
}

async function provingFigures(size: number, prover: TimedProver): Promise<Figures> {
  const [{ runs }, baseline, baselineName] = [prover, await prover.baseline(), "`snarkjs groth16 fullprove`"];
  const times = runs.map(({ seconds }) => seconds).sort((a, b) => a - b);
  return {
    [`rollup.prove.${size}`]: {
      value: times[Math.floor(times.length / 2)] as number,
      unit: "s",
      baseline: baseline.seconds,
      baselineName,
      method: `The median wall time of ${runs.length} runs of \`proofrail prove\` with WebAssembly, which also computes the witness and verifies, for batches of ${size} at depth 20. The baseline is one run.`,
    },
    [`rollup.memory.${size}`]: {
      value: Math.max(...runs.map(({ mebibytes }) => mebibytes)),
      unit: "MiB",
      baseline: baseline.mebibytes,
      baselineName,
      method: `The peak resident memory of the runs of \`rollup.prove.${size}\`.`,
    },
  };
}

function costFigures(family: Family, [small, large]: [BatchCosts, BatchCosts]): Figures {
  const [unit, plain] = [FAMILIES[family].costUnit, small.plainTransfer];
  const [few, many] = [small.batches.transfers, large.batches.transfers] as [number, number];
  const each = (many - few) / (LARGE - SMALL);
  const fixed = few - SMALL * each;
  const verdict =
    each < plain
      ? `so it beats plain transfers from a size of ${Math.floor(fixed / (plain - each)) + 1}`
      : `so no size beats plain transfers in ${unit}`;
  const kinds = Object.entries(small.batches).map(([what, cost]) => `${what} ${number(cost)}`);
  const shared = { unit, baseline: plain, baselineName: "a plain token transfer" };
  return {
    [`rollup.batch.${family}`]: {
      value: Math.max(...Object.values(small.batches)),
      unit,
      method: `The dearest of these full batches of ${SMALL}, with real proofs, the rollup's first among them: ${kinds.join(", ")}.`,
    },
    [`rollup.transfer.${SMALL}.${family}`]: {
      value: Math.round(few / SMALL),
      ...shared,
      method: `A batch of ${SMALL} transfers, each with a fee, over ${SMALL}. The baseline is a transaction that sends the test token to someone who holds it.`,
    },
    [`rollup.transfer.${LARGE}.${family}`]: {
      value: Math.round(many / LARGE),
      ...shared,
      method: `The same with ${LARGE}. By the line through both, a batch costs ${number(fixed)} and ${number(each)} for each transfer, ${verdict}.`,
    },
  };
}

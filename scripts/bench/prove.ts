import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import { writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import type { Stack } from "../dev/stack.ts";
import type { Figures } from "./figure.ts";
import type { Postgres } from "./postgres.ts";
import { customerOf, evmOf, withServe } from "./serve.ts";

const RUNS = 9;

/** In milliseconds, after one run that is not counted. */
async function median(work: (run: number) => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let run = 1; run <= RUNS + 1; run++) {
    const start = performance.now();
    await work(run);
    times.push(performance.now() - start);
  }
  return Math.round(times.slice(1).sort((a, b) => a - b)[Math.floor(RUNS / 2)] as number);
}

export async function measureWarmProof(stack: Stack, postgres: Postgres): Promise<Figures> {
  await stack.stopRelayer();
  const input = { value: 72_500, salt: randomSalt(), threshold: 50_000, account: randomSalt() };
  const folder = join(stack.dataDir, "deployments/circuits/threshold");
  writeJsonFile(join(stack.dataDir, "input.json"), input);
  const files = [
    "input.json",
    join(folder, CIRCUIT_FILES.wasm),
    join(folder, CIRCUIT_FILES.zkey),
    "proof.json",
    "public.json",
  ];
  const command = [packagePath("node_modules/snarkjs/build/cli.cjs"), "groth16", "fullprove", ...files];
  const baseline = await median(() => promisify(execFile)(process.execPath, command, { cwd: stack.dataDir }));

  const databaseUrl = await postgres.create();
  const value = await withServe(stack, databaseUrl, {}, async (url) => {
    const { client, succeeded } = await customerOf(url, databaseUrl, evmOf(stack).name);
    return median((run) => client.prove({ circuit: "threshold", input }).then(() => succeeded(run)));
  });
  const method =
    `The median of ${RUNS} proofs of \`threshold\`, after one more, from \`POST /v1/proofs\` until the WebSocket tells of its ` +
    "success. The job also verifies its proof. The baseline is the whole command, on the same input and files. What a " +
    "warm process saves is its start, so the gain is smaller for a larger circuit.";
  return { "prove.warm": { value, unit: "ms", baseline, baselineName: "`snarkjs groth16 fullprove`", method } };
}

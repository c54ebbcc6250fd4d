import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { readJsonFile, writeFileAtomically, writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { evmSigner } from "../../sdk/chains/evm/wallet.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import { startScratchStack } from "../dev/scratch-stack.ts";
import type { Stack } from "../dev/stack.ts";
import { measureSubmit, PRIVADO } from "./credential.ts";
import { measureDeposit } from "./deposit.ts";
import { measureOffChainVerify, measureTreeHash } from "./engine.ts";
import { measureEvents } from "./events.ts";
import type { Figure, Figures } from "./figure.ts";
import { measureFill } from "./fill.ts";
import { measureFlooded } from "./flooded.ts";
import { measureIdle } from "./idle.ts";
import { measurePolicyCompile } from "./policy.ts";
import { findPostgres, type Postgres } from "./postgres.ts";
import { measureProgramSizes } from "./programs.ts";
import { measureWarmProof } from "./prove.ts";
import { measureBrowserProver, measureNativeProver, measureScale, measureWasmProver } from "./provers/figures.ts";
import { measureReads } from "./reads.ts";
import { measureRecord } from "./record.ts";
import { type Benchmarks, benchmarksPage, figureTable } from "./report.ts";
import { measureRestart } from "./restart.ts";
import { measureRollup, measureRollupCircuit } from "./rollup.ts";
import { measureSequencerRestart } from "./rollup-restart.ts";
import { evmOf } from "./serve.ts";
import { measureSetup } from "./setup.ts";
import { measureQueueMemory, measureSponsored } from "./sponsored.ts";
import { measureBatches } from "./verify-batch.ts";
import { measureEvmVerify } from "./verify-evm.ts";
import { measureSolanaVerify } from "./verify-solana.ts";

// The figures are of the prover that everyone has.
process.env.PROOFRAIL_PROVER = "wasm";

const log = (line: string): void => console.error(`${line} ...`);

async function onStack(measure: (stack: Stack) => Promise<Figures>): Promise<Figures> {
  const stack = await startScratchStack();
  return measure(stack).finally(stack.stop);
}

function onPostgres(measure: (stack: Stack, postgres: Postgres) => Promise<Figures>): () => Promise<Figures> {
  return async () => {
    const postgres = await findPostgres();
    if (postgres) return onStack((stack) => measure(stack, postgres)).finally(postgres.stop);
    log("Skipping it, and keeping its last figure: install PostgreSQL, or set BENCH_DATABASE_URL");
    return {};
  };
}

async function countConstraints(name: string, baseline?: Pick<Figure, "baseline" | "baselineName">): Promise<Figures> {
  const { constraints: value } = (await loadCircuit(`circuits/${name}.circom`)).manifest;
  return {
    [`circuit.${name}`]: { value, unit: "constraints", ...baseline, method: "As circom counts them with `--O2`." },
  };
}

/** By what their figures' names start with. */
const MEASUREMENTS: Record<string, () => Promise<Figures>> = {
  "verify.evm": () =>
    onStack(async (stack) => {
      const { accounts, rpcUrl, manifest } = evmOf(stack);
      const signer = evmSigner(accounts.deployer.secretKey, rpcUrl, manifest.chainId);
      return {
        "verify.evm": await measureEvmVerify(signer, await loadCircuit("scripts/bench/one-input.circom"), {
          secret: randomSalt(),
        }),
      };
    }),
  "verify.solana": async () => ({ "verify.solana": measureSolanaVerify() }),
  "programs.size": async () => measureProgramSizes(),
  "verify.batch": () => onStack(measureBatches),
  "verifier.record": () =>
    onStack(async (stack) => measureRecord(stack, await loadCircuit("circuits/threshold.circom"))),
  "vault.deposit": () => onStack(measureDeposit),
  "orderbook.fill": () => onStack(measureFill),
  "circuit.payment": () => countConstraints("payment"),
  "circuit.credential": () => countConstraints("credential", PRIVADO.constraints),
  "credential.submit": () => onStack(measureSubmit),
  "circuit.rollup": measureRollupCircuit,
  rollup: () => onStack((stack) => measureRollup(stack, log)),
  "rollup.restart": () => onStack(measureSequencerRestart),
  "relayer.reads": onPostgres((stack, postgres) => measureReads(stack, postgres, log)),
  "relayer.events": onPostgres((stack, postgres) => measureEvents(stack, postgres, log)),
  "relayer.flooded": onPostgres((stack, postgres) => measureFlooded(stack, postgres, log)),
  "relayer.sponsored": onPostgres(measureSponsored),
  "relayer.idle": measureIdle,
  "relayer.memory": onPostgres(measureQueueMemory),
  "prove.warm": onPostgres(measureWarmProof),
  "prove.native": () => measureNativeProver(log),
  "prove.wasm": measureWasmProver,
  "prove.browser": () => measureBrowserProver(log),
  "prove.scale": () => measureScale(log),
  "verify.offchain": measureOffChainVerify,
  "trees.poseidon": measureTreeHash,
  "policy.compile": async () => ({ "policy.compile": measurePolicyCompile() }),
  "start.again": async () => {
    const dataDir = mkdtempSync(join(tmpdir(), "proofrail-bench-"));
    return { "start.again": await measureRestart(dataDir).finally(() => rmSync(dataDir, { recursive: true })) };
  },
  "setup.solo": async () => ({ "setup.solo": await measureSetup(log) }),
};

const prefixes = process.argv.slice(2);
const chosen = Object.entries(MEASUREMENTS).filter(
  ([name]) => prefixes.length === 0 || prefixes.some((it) => name.startsWith(it)),
);
if (chosen.length === 0) {
  console.error(`error: no figure starts that way; there are ${Object.keys(MEASUREMENTS).join(", ")}`);
  process.exit(2);
}

const path = packagePath("docs/benchmarks.json");
// A figure that is not chosen, or that this machine cannot measure, keeps its last value.
const figures = existsSync(path) ? readJsonFile(path, (json) => (json as Benchmarks).figures) : {};
for (const [name, measure] of chosen) {
  log(`Measuring ${name}`);
  Object.assign(figures, await measure().finally(releaseProver));
}
const memory = Math.round(totalmem() / 2 ** 30);
const machine = `${cpus()[0]?.model}, ${availableParallelism()} cores, ${memory} GiB, ${process.platform}, Node ${process.version}`;
const benchmarks: Benchmarks = { formatVersion: 1, machine, figures };
writeJsonFile(path, benchmarks);
writeFileAtomically(packagePath("docs/benchmarks.md"), benchmarksPage(benchmarks));
console.log(figureTable(figures));

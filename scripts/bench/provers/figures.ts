import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isNativeBuilt } from "../../../host/provers/native.ts";
import { findChromium, onPath } from "../chromium.ts";
import type { Figure, Figures } from "../figure.ts";
import type { Usage } from "../timed-prover.ts";
import { CASES, type Case, chainCase } from "./cases.ts";
import { byRapidsnark, inBrowser, inNode, procFile, USERS_NODE } from "./runs.ts";

const [RUNS, LARGE, SMALL] = [5, 1_000_000, 100_000];

type Log = (line: string) => void;
type Run = (files: Case) => Promise<Usage>;

const rounded = (value: number): number => Number(value.toPrecision(3));
const bySnarkjs: Run = (files) => inNode("snarkjs", files);

async function inFolder<T>(work: (dir: string) => Promise<T>): Promise<T> {
  const dir = mkdtempSync(join(tmpdir(), "proofrail-bench-"));
  return work(dir).finally(() => rmSync(dir, { recursive: true }));
}

/** The medians of each, run in turn. */
async function medians(runs: (() => Promise<Usage>)[], count = RUNS): Promise<Usage[]> {
  const all = runs.map((): Usage[] => []);
  for (let round = 0; round < count; round++) for (const [i, run] of runs.entries()) all[i]?.push(await run());
  const median = (values: number[]): number => values.toSorted((a, b) => a - b)[(count - 1) / 2] as number;
  return all.map((usages) => ({
    seconds: rounded(median(usages.map(({ seconds }) => seconds))),
    mebibytes: Math.round(median(usages.map(({ mebibytes }) => mebibytes))),
  }));
}

/** Time and memory on both circuits. The rollup's figures have the bare name. */
async function compare(
  name: string,
  runs: [ours: Run, theirs: Run],
  words: { baselineName: string; time: string; memory: string },
): Promise<Figures> {
  const [figures, { baselineName }] = [{} as Figures, words];
  for (const [circuit, prepare] of Object.entries(CASES)) {
    const [ours, theirs] = (await inFolder(async (dir) => {
      const files = await prepare(dir);
      return medians(runs.map((run) => () => run(files)));
    })) as [Usage, Usage];
    const isFirst = circuit === "rollup";
    const own = isFirst ? name : `${name}.${circuit}`;
    const figure = (suffix: string, of: keyof Usage, unit: string, method: string): Figure => ({
      value: ours[of],
      unit,
      baseline: theirs[of],
      baselineName,
      method: isFirst ? method : `As \`${name}${suffix}\`, for \`${circuit}\` with four conditions.`,
    });
    figures[own] = figure("", "seconds", "s", words.time);
    figures[`${own}.memory`] = figure(".memory", "mebibytes", "MiB", words.memory);
  }
  return figures;
}

function canRunNatively(log: Log): boolean {
  if (isNativeBuilt()) return true;
  log("Skipping it, and keeping its last figures: run `npm run build:prover`");
  return false;
}

export async function measureNativeProver(log: Log): Promise<Figures> {
  if (!canRunNatively(log)) return {};
  const native: Run = (files) => inNode("native", files);
  const ifma = procFile("cpuinfo").includes("avx512ifma") ? "has" : "lacks";
  const figures = await compare("prove.native", [native, bySnarkjs], {
    baselineName: "snarkjs",
    time: `As \`prove.wasm\`. It includes starting the prover, which maps the key's file. The processor ${ifma} AVX-512 IFMA.`,
    memory: "The peak resident memory of Node, which holds the key, plus that of the prover, which maps it.",
  });
  const path = onPath("rapidsnark");
  if (!path) return figures;
  return {
    ...figures,
    ...(await compare("prove.native.rapidsnark", [native, (files) => byRapidsnark(path, files)], {
      baselineName: "rapidsnark",
      time: "As `prove.native`, beside rapidsnark's whole process on the same two files.",
      memory: "As `prove.native.memory`. rapidsnark has no Node beside it.",
    })),
  };
}

export function measureWasmProver(): Promise<Figures> {
  const version = execFileSync(USERS_NODE, ["--version"], { encoding: "utf8" }).trim();
  return compare("prove.wasm", [(files) => inNode("wasm", files), bySnarkjs], {
    baselineName: "snarkjs",
    time:
      "From a witness to a proof of `rollup` (4 transfers), with the key in memory, on every core. Each run is the " +
      `first proof of a new process, from the compiled package on Node ${version}, so it includes starting the ` +
      `threads. Ours also verifies its proof. The median of ${RUNS} runs of each, in turn.`,
    memory: "The peak resident memory of the whole process, in the runs of `prove.wasm`.",
  });
}

export async function measureBrowserProver(log: Log): Promise<Figures> {
  if (!findChromium()) {
    log("Skipping it, and keeping its last figures: install Chromium, or set CHROMIUM");
    return {};
  }
  return compare("prove.browser", [(files) => inBrowser("wasm", files), (files) => inBrowser("snarkjs", files)], {
    baselineName: "snarkjs",
    time: "As `prove.wasm`, each run in a new headless Chromium, on a page with no cross-origin isolation.",
    memory: "How far the peak resident memory of the page's process rises above the empty page's. It includes the key.",
  });
}

export async function measureScale(log: Log): Promise<Figures> {
  if (!canRunNatively(log)) return {};
  return inFolder(async (dir) => {
    log("Making keys for a million constraints, which takes minutes the first time");
    const cases = [await chainCase(join(dir, "large"), LARGE), await chainCase(join(dir, "small"), SMALL)];
    const figures: Figures = {};
    for (const prover of ["native", "wasm"] as const) {
      const runs = cases.map((files) => () => inNode(prover, files));
      const [large, small] = (await medians(runs, 3)) as [Usage, Usage];
      const name = prover === "native" ? "prove.scale" : "prove.scale.wasm";
      const baselineName = "at 100,000 constraints";
      figures[name] = {
        value: rounded((large.seconds / LARGE) * 1e6),
        unit: "µs a constraint",
        baseline: rounded((small.seconds / SMALL) * 1e6),
        baselineName,
        method:
          `As \`prove.${prover}\`, the median of 3, at a million constraints of a chain of products, where every ` +
          "wire has a full-size value. The smaller circuit fills 76% of its domain, and the larger 95%.",
      };
      const method = `As \`prove.${prover}.memory\`, in the runs of \`${name}\`.`;
      figures[`${name}.memory`] = {
        value: large.mebibytes,
        unit: "MiB",
        baseline: small.mebibytes,
        baselineName,
        method,
      };
    }
    return figures;
  });
}

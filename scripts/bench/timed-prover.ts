import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import { writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";

export interface Usage {
  seconds: number;
  mebibytes: number;
}

/** Has a process print its peak resident memory, in KiB, as its last line. */
const REPORT = `data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))`;

/** Proves each input in a new process, and keeps what that took. */
export class TimedProver {
  readonly runs: Usage[] = [];
  readonly #folder: string;

  /** @param folder From `setupCircuit`. Inputs and proofs are written there too. */
  constructor(folder: string) {
    this.#folder = folder;
  }

  async prove(input: object): Promise<object> {
    writeJsonFile(join(this.#folder, "input.json"), input);
    this.runs.push(await this.#run(packagePath("cli/main.ts"), "prove", ".", "input.json", "--out", "proved"));
    return JSON.parse(readFileSync(join(this.#folder, "proved/proof.json"), "utf8"));
  }

  /** snarkjs' own command, on the last input. */
  baseline(): Promise<Usage> {
    const files = ["input.json", CIRCUIT_FILES.wasm, CIRCUIT_FILES.zkey, "proof.json", "public.json"];
    return this.#run(packagePath("node_modules/snarkjs/build/cli.cjs"), "groth16", "fullprove", ...files);
  }

  async #run(...args: string[]): Promise<Usage> {
    const start = performance.now();
    const { stdout } = await promisify(execFile)(process.execPath, ["--import", REPORT, ...args], {
      cwd: this.#folder,
    });
    const peak = Number(stdout.trim().split("\n").at(-1));
    return { seconds: Math.round((performance.now() - start) / 100) / 10, mebibytes: Math.round(peak / 1024) };
  }
}

import type { Command } from "commander";
import { addCommand, printProgress, printResult } from "../output.ts";

interface Options {
  out: string;
  include?: string[];
  force?: boolean;
  json?: boolean;
}

export function addSetup(program: Command): void {
  addCommand(
    program,
    "setup <circuit>",
    "Compile a .circom file and make its keys",
    "setup circuits/threshold.circom --out keys",
  )
    .requiredOption("--out <dir>", "the folder to write")
    .option("--include <dir>", "look here too for included files; may be repeated", (dir, dirs: string[] = []) => [
      ...dirs,
      dir,
    ])
    .option("--force", "replace keys in the folder that are for another circuit")
    .action(async (circuit: string, options: Options) => {
      const { setupCircuit } = await import("../../scripts/circuits/setup.ts");
      const { out, include, force } = options;
      const { name, constraints, keyId, setup, publicSignals } = await setupCircuit(circuit, out, {
        include,
        force,
        onProgress: printProgress,
      });
      printResult(options, { name, constraints, keyId, setup, publicSignals, dir: out }, [
        `Wrote ${out}: ${constraints} constraints, public signals: ${publicSignals.join(", ") || "none"}`,
        `Key id ${keyId}`,
        "This is a solo key: whoever relies on it trusts this machine. Use it locally and on testnets.",
      ]);
    });
}

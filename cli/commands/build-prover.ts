import type { Command } from "commander";
import { addCommand, printProgress, printResult } from "../output.ts";

export function addBuildProver(program: Command): void {
  addCommand(program, "build-prover", "Build the native prover for this machine. It needs cargo", "build-prover")
    .option("--if-missing", "keep the one that is built already")
    .action(async (options: { ifMissing?: boolean; json?: boolean }) => {
      const { existsSync } = await import("node:fs");
      const path = (await import("../../host/provers/native.ts")).nativeProverPath();
      if (!options.ifMissing || !existsSync(path)) {
        printProgress("Building the native prover (about a minute)");
        (await import("../../toolchain/prover/native.ts")).buildNativeProver();
      }
      const next = "Proofs on this machine now use it, unless PROOFRAIL_PROVER names another.";
      printResult(options, { path }, [`The native prover is ${path}`, next]);
    });
}

import type { Command } from "commander";
import { addCommand, printProgress, printResult } from "../output.ts";
import { interruptibly } from "../signals.ts";

export function addBuildProver(program: Command): void {
  addCommand(program, "build-prover", "Build the native prover for this machine. It needs cargo", "build-prover")
    .option("--if-missing", "keep the one that is built already")
    .action(async (options: { ifMissing?: boolean; json?: boolean }) => {
      const { isNativeBuilt, nativeProverPath } = await import("../../host/provers/native.ts");
      if (!options.ifMissing || !isNativeBuilt()) {
        const { buildNativeProver } = await import("../../toolchain/prover/native.ts");
        printProgress("Building the native prover (about a minute)");
        // Ctrl-C then ends Cargo first, and the build clears up after it.
        await interruptibly(async () => buildNativeProver());
      }
      const path = nativeProverPath();
      const next = "Proofs on this machine now use it, unless PROOFRAIL_PROVER names another.";
      printResult(options, { path }, [`The native prover is ${path}`, next]);
    });
}

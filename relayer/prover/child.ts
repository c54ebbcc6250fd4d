// The main file of a proving process. It keeps each circuit and snarkjs' threads warm, and proves one input at a time.
import { type ErrorBody, failure, ProofrailError } from "../../sdk/errors.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { type ProofResult, prove } from "../../sdk/proving/prove.ts";
import { readCircuitFolder } from "../circuit-folder.ts";

export interface Task {
  folder: string;
  input: unknown;
}

export type Answer = { result: ProofResult } | { error: ErrorBody };

const circuits = new Map<string, CircuitFiles>();

async function answer({ folder, input }: Task): Promise<Answer> {
  try {
    if (!circuits.has(folder)) circuits.set(folder, readCircuitFolder(folder));
    return { result: await prove(circuits.get(folder) as CircuitFiles, input) };
  } catch (error) {
    // Only an error about the input is the caller's to see. Any other may quote a value, or a path.
    const isAboutInput =
      error instanceof ProofrailError && ["constraint_failed", "invalid_circuit_input"].includes(error.code);
    const cause = error instanceof ProofrailError ? error.code : (error as Error).name;
    return { error: (isAboutInput ? error : failure("prover_failed", `the prover failed with ${cause}`)).toJSON() };
  }
}

process.on("message", async (task: Task) => process.send?.(await answer(task)));
process.on("disconnect", () => process.exit());
// A service manager signals every process. That is for the relayer, which lets this proof finish.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});

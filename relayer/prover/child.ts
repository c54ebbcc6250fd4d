// The main file of a proving process. It keeps each circuit and the prover warm, and proves one input at a time.

import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { useChosenProver } from "../../host/provers/choice.ts";
import { type Outcome, serveTasks } from "../../host/work-process.ts";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { type ProofResult, prove } from "../../sdk/proving/prove.ts";
import type { ProvingTask } from "./process.ts";

const SHOWN = ["constraint_failed", "invalid_circuit_input", "prover_failed"];

const circuits = new Map<string, CircuitFiles>();

async function answer({ folder, input, isPassing }: ProvingTask): Promise<Outcome<ProofResult>> {
  try {
    const circuit = circuits.get(folder) ?? readCircuitFolder(folder);
    if (!isPassing) circuits.set(folder, circuit);
    return { result: await prove(circuit, input) };
  } catch (error) {
    // The caller sees an error about the input, or about the prover itself. Any other may quote a value, or a path.
    const isPlain = error instanceof ProofrailError && SHOWN.includes(error.code);
    const cause = error instanceof ProofrailError ? error.code : (error as Error).name;
    return { error: (isPlain ? error : failure("prover_failed", `the prover failed with ${cause}`)).toJSON() };
  }
}

useChosenProver();
serveTasks(answer);

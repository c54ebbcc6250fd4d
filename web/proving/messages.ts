import type { CircuitFiles, ProofResult, ProofStage } from "../../sdk/index.ts";

export interface Request {
  circuit: CircuitFiles;
  input: object;
  publicInputs: string[];
}

export type Report = { stage: ProofStage } | { result: ProofResult } | { error: { code: string; message: string } };

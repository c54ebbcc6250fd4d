import type { CircuitFiles, ProofResult, ProofStage } from "../../sdk/index.ts";

export interface Request {
  circuit: CircuitFiles;
  input: object;
  publicInputs: string[];
}

export type Stage = "download" | ProofStage;

export interface Advance {
  stage: Stage;
  /** The part of this stage, from 0 to 1, where that is known. */
  done?: number;
}

export type Report = Advance | { result: ProofResult } | { error: { code: string; message: string } };

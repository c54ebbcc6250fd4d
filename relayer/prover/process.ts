import { extname } from "node:path";
import { WorkProcess } from "../../host/work-process.ts";
import type { ProofResult } from "../../sdk/proving/prove.ts";

export interface ProvingTask {
  folder: string;
  input: unknown;
  /** For one of many circuits, which is not kept in memory. */
  isPassing?: true;
}

export function provingProcess(): WorkProcess<ProvingTask, ProofResult> {
  return new WorkProcess(new URL(`./child${extname(import.meta.url)}`, import.meta.url), "proving");
}

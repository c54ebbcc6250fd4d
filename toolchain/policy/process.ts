import { extname } from "node:path";
import { WorkProcess } from "../../host/work-process.ts";

export interface CompileTask {
  json: object;
  /** Where the files go. */
  folder: string;
  /** For all else that it writes. */
  scratch: string;
  maxConstraints: number;
}

export function compilingProcess(): WorkProcess<CompileTask, { keyId: string }> {
  return new WorkProcess(new URL(`./child${extname(import.meta.url)}`, import.meta.url), "compiling");
}

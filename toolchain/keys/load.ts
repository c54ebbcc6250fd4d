import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { packagePath } from "../../host/paths.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { setupCircuit } from "./setup.ts";

/** One of the package's circuits, in memory, with this machine's cached key. Not for a deployment, which keeps its own. */
export async function loadCircuit(path: string): Promise<CircuitFiles> {
  const folder = mkdtempSync(join(tmpdir(), "proofrail-"));
  try {
    await setupCircuit(packagePath(path), folder);
    return readCircuitFolder(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

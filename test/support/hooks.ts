import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { preferNativeProver } from "../../host/native-prover.ts";
import { packagePath } from "../../host/paths.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";

// Tests start hundreds of processes, and this halves the time that each takes to load.
process.env.NODE_COMPILE_CACHE ??= packagePath("node_modules/.cache/node");

preferNativeProver();

// The SDK's journal must not be the user's own.
const state = mkdtempSync(join(tmpdir(), "proofrail-state-"));
process.env.XDG_STATE_HOME = state;

// snarkjs' threads would keep the run from ending.
const cleanups = [releaseProver, () => rmSync(state, { recursive: true, force: true })];

/** For what several test files share. Runs once, after the last test. */
export function atEnd(cleanup) {
  cleanups.push(cleanup);
}

export async function mochaGlobalTeardown() {
  for (const cleanup of cleanups.reverse()) await cleanup();
}

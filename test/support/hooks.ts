import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../host/paths.ts";
import { useChosenProver } from "../../host/provers/choice.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";
import { makeRunFolder } from "./run-folder.ts";

// Tests start hundreds of processes, and this halves the time that each takes to load.
process.env.NODE_COMPILE_CACHE ??= packagePath("node_modules/.cache/node");

useChosenProver();

// snarkjs' threads would keep the run from ending.
const cleanups = [releaseProver];

/** For what several test files share. Runs once in each process, after its last test. */
export function atEnd(cleanup) {
  cleanups.push(cleanup);
}

const fileCleanups = [];

/** For what costs more to keep than to start again. Outside a worker, it waits for the last test too. */
export function afterFile(cleanup) {
  fileCleanups.push(cleanup);
}

// A worker runs each file as a suite of its own.
export const mochaHooks = {
  async afterAll() {
    for (const cleanup of fileCleanups.splice(0).reverse()) await cleanup();
  },
};

export async function mochaGlobalTeardown() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
}

/** Mocha runs the global teardown only in its main process. The pool that it uses has a hook for the others. */
function tearDownWithWorker() {
  const pool = createRequire(import.meta.resolve("mocha"))("workerpool");
  pool.worker(undefined, {
    onTerminate() {
      // The pool sends this after one second, and then waits.
      process.once("SIGTERM", () => {});
      return mochaGlobalTeardown().catch(console.error);
    },
  });
}

if (process.env.MOCHA_WORKER_ID === undefined) {
  const folder = makeRunFolder();
  process.env.TMPDIR = folder;
  atEnd(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
} else {
  tearDownWithWorker();
}

// The SDK's journal must not be the user's own.
process.env.XDG_STATE_HOME = mkdtempSync(join(tmpdir(), "state-"));

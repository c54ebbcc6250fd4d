import type { ProveOptions } from "../sdk/proving/prove.ts";

/** A proof that ends sooner shows nothing. */
const QUIET_MS = 1000;

/**
 * Shows how far a proof is, on standard error: in one line on a terminal, and elsewhere in a line for each tenth.
 * Ctrl-C needs no handler. It ends this process at once, and every prover with it, before any file is written.
 */
export function proofProgress(
  to: { isTTY?: boolean; write(text: string): unknown } = process.stderr,
  now: () => number = Date.now,
): ProveOptions {
  let [start, shown] = [now(), -1];
  return {
    onStage(stage) {
      if (stage === "witness") start = now();
      if (stage === "check" && to.isTTY && shown >= 0) to.write("\x1b[K");
    },
    onProgress(done) {
      const percent = to.isTTY ? Math.floor(100 * done) : 10 * Math.floor(10 * done);
      if (percent === shown || now() - start < QUIET_MS) return;
      shown = percent;
      // The cursor goes back after the line, so that an error or the shell's prompt replaces it.
      to.write(to.isTTY ? `Proving: ${percent}%\r` : `Proving: ${percent}% ...\n`);
    },
  };
}

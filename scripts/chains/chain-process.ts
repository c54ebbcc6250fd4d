import { fork } from "node:child_process";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import type { ChainReport, ChainSettings } from "./serve-chain.ts";

export interface ChainProcess {
  url: string;
  failed: Promise<never>;
  stop(): Promise<void>;
}

const STDERR_TAIL_CHARS = 600;

/** The parent's side of a chain's process. Resolves when the chain answers requests. */
export async function forkChain(chain: "evm" | "solana", settings: ChainSettings): Promise<ChainProcess> {
  const entry = fileURLToPath(new URL(`./${chain}/main${extname(import.meta.url)}`, import.meta.url));
  // A process group of its own keeps the terminal's Ctrl-C away; the parent's flags (a test runner's, a
  // debugger's) are not the child's.
  const child = fork(entry, [JSON.stringify(settings)], {
    detached: true,
    execArgv: [],
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });

  let stderr = "";
  let reported: ProofrailError | undefined;
  let stopping = false;
  child.stderr?.on("data", (chunk) => {
    stderr = `${stderr}${chunk}`.slice(-STDERR_TAIL_CHARS);
  });
  child.once("exit", (code) => {
    if (code !== 0) killGroup(child.pid);
  });

  const ready = new Promise<string>((resolve) => {
    child.on("message", (report: ChainReport) => {
      if ("url" in report) resolve(report.url);
      else reported = new ProofrailError(report.error, report.status);
    });
  });
  const ended = new Promise<{ clean: boolean; error: Error }>((resolve) => {
    const end = (clean: boolean, cause: string): void => {
      const message = `the local ${chain} chain stopped: ${cause} ${stderr}`.replace(/\s+/g, " ").trim();
      resolve({ clean, error: reported ?? failure("node_unavailable", message) });
    };
    child.once("error", (error) => end(false, error.message));
    child.once("close", (code, signal) => end(code === 0, signal ?? `exit code ${code}`));
  });
  let died = false;
  const failed = new Promise<never>((_, reject) => {
    ended.then(({ error }) => {
      died = !stopping;
      if (died) reject(error);
    });
  });

  return {
    url: await Promise.race([ready, failed]),
    failed,
    async stop() {
      if (!stopping && child.connected) child.send("stop", () => {});
      stopping = true;
      const { clean, error } = await ended;
      if (!clean && !died) throw error;
    },
  };
}

/** A child that was killed outright cannot stop what it started, but that is in its group. */
function killGroup(leader: number | undefined): void {
  try {
    if (leader !== undefined) process.kill(-leader, "SIGKILL");
  } catch {
    // The group is already empty.
  }
}

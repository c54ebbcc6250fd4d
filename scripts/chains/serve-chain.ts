import { claimFolder } from "../../host/folder-claim.ts";
import { type ErrorBody, failure, ProofrailError } from "../../sdk/errors.ts";

export interface ChainSettings {
  folder: string;
  port?: number;
}

export interface RunningChain {
  port: number;
  failed: Promise<never>;
  /** Saves, then stops serving. */
  stop(): Promise<void>;
}

export type ChainReport = { url: string } | { error: ErrorBody; status: number };

/** The child's side of a chain's process: runs the chain until the parent asks it to stop, or is gone. */
export async function serveChain<Settings extends ChainSettings>(
  start: (settings: Settings) => Promise<RunningChain>,
): Promise<never> {
  const dismissed = new Promise<unknown>((resolve) => {
    for (const event of ["message", "disconnect", "SIGTERM", "SIGINT", "SIGHUP"]) process.on(event, resolve);
    if (!process.connected) resolve(undefined);
  });
  // The reader of this pipe dies with the parent.
  process.stderr.on("error", () => {});
  try {
    const settings: Settings = JSON.parse(process.argv[2] ?? "");
    await claimFolder(settings.folder);
    const chain = await start(settings);
    await report({ url: `http://127.0.0.1:${chain.port}` });
    await Promise.race([dismissed, chain.failed]);
    await chain.stop();
    process.exit(0);
  } catch (cause) {
    const error = cause instanceof ProofrailError ? cause : failure("node_unavailable", `a local chain: ${cause}`);
    await report({ error: error.toJSON(), status: error.status });
    process.exit(1);
  }
}

function report(message: ChainReport): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve) ?? resolve(undefined));
}

import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { failure } from "../sdk/errors.ts";

const PATIENCE_MS = 30_000;

/**
 * Waits until no chain process uses `folder`, then holds it. A chain outlives a killed parent, and the parent's
 * lock, for as long as it takes to save. The claim is a listening socket, so it ends with its process.
 */
export async function claimFolder(folder: string, patienceMs = PATIENCE_MS): Promise<{ release(): Promise<unknown> }> {
  const path = socketPath(folder);
  const deadline = Date.now() + patienceMs;
  while (Date.now() < deadline) {
    const server = createServer((socket) => socket.destroy());
    const error = await new Promise<NodeJS.ErrnoException | undefined>((resolve) => {
      server.once("error", resolve).listen(path, () => resolve(undefined));
    });
    if (!error) return { release: () => new Promise((resolve) => server.close(resolve)) };
    if (error.code !== "EADDRINUSE") throw error;
    if (path.endsWith(".sock") && !(await isAnswered(path))) rmSync(path, { force: true });
    else await sleep(50);
  }
  throw folderInUse(folder);
}

export function folderInUse(folder: string): Error {
  return failure("data_dir_in_use", `${folder}: another Proofrail is running on this folder`);
}

/** Linux and Windows have socket names that leave no file behind. */
function socketPath(folder: string): string {
  const name = `proofrail-${createHash("sha256").update(folder).digest("hex").slice(0, 24)}`;
  if (process.platform === "linux") return `\0${name}`;
  return process.platform === "win32" ? `\\\\.\\pipe\\${name}` : join(tmpdir(), `${name}.sock`);
}

function isAnswered(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on("error", () => resolve(false));
  });
}

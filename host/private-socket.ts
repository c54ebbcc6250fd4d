// A Unix socket in a folder that only its owner can enter. The file system then decides who may connect.
import { once } from "node:events";
import { closeSync, existsSync, mkdirSync, openSync, rmdirSync, rmSync } from "node:fs";
import { rmdir } from "node:fs/promises";
import { connect, createServer, type Socket } from "node:net";
import { join } from "node:path";

const NAME = "socket";
/** macOS takes 103 bytes and Linux 107. A longer path would be cut, and so name another file. */
const MAX_PATH_BYTES = 103;

/** The caller must be the folder's only user. What a killed process left there is removed. */
export async function listenPrivately(folder: string, serve: (socket: Socket) => void): Promise<() => Promise<void>> {
  rmSync(join(folder, NAME), { force: true });
  // A folder that was there may be open to others, or be another's.
  if (existsSync(folder)) rmdirSync(folder);
  mkdirSync(folder, { mode: 0o700 });
  const { path, release } = shortPathIn(folder);
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.once("close", () => sockets.delete(socket)));
    serve(socket);
  });
  await once(server.listen(path), "listening").catch((error) => {
    release();
    throw error;
  });
  let closing: Promise<void> | undefined;
  return () => {
    for (const socket of sockets) socket.destroy();
    // Closing removes the socket's file, by the path that it was made with.
    closing ??= once(server.close(), "close").then(async () => {
      release();
      // One that a command left after sudo would keep the relayer's own user out.
      await rmdir(folder).catch(() => {});
    });
    return closing;
  };
}

/** Nothing, if no process listens there. */
export async function connectPrivately(folder: string): Promise<Socket | undefined> {
  try {
    const { path, release } = shortPathIn(folder);
    const socket = connect(path);
    await once(socket, "connect").finally(release);
    return socket;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EACCES") throw error;
    return undefined;
  }
}

/** Linux gives each open folder a short name. */
function shortPathIn(folder: string): { path: string; release(): void } {
  const path = join(folder, NAME);
  if (Buffer.byteLength(path) <= MAX_PATH_BYTES) return { path, release() {} };
  if (process.platform !== "linux") throw new Error(`a socket's path may have at most ${MAX_PATH_BYTES} bytes`);
  const descriptor = openSync(folder, "r");
  return { path: `/proc/self/fd/${descriptor}/${NAME}`, release: () => closeSync(descriptor) };
}

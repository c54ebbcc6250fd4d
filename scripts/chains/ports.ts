import { type AddressInfo, createServer, type Server } from "node:net";
import { failure, ProofrailError, quote } from "../../sdk/errors.ts";

export const LOOPBACK = "127.0.0.1";

export function portInUse(port: number, purpose: string): ProofrailError {
  return failure("port_in_use", `port ${port}, for ${purpose}, is in use`, { port });
}

export function isPortInUse(error: unknown): boolean {
  return error instanceof ProofrailError && error.code === "port_in_use";
}

/** Resolves to the port that was bound. */
export function listen(server: Server, port: number, purpose: string): Promise<number> {
  return new Promise((resolve, reject) => {
    server.once("error", (error: NodeJS.ErrnoException) => {
      if (error.code === "EADDRINUSE") reject(portInUse(port, purpose));
      else reject(failure("invalid_config", `port ${port}, for ${purpose}, cannot be opened: ${error.code}`));
    });
    server.listen(port, LOOPBACK, () => resolve((server.address() as AddressInfo).port));
  });
}

/** Opens the port that was asked for; if none was, the usual one or else any. */
export async function onPort<T>(
  asked: number | undefined,
  usual: number,
  open: (port: number) => Promise<T>,
): Promise<T> {
  try {
    return await open(asked ?? usual);
  } catch (error) {
    if (asked === undefined && isPortInUse(error)) return open(0);
    throw error;
  }
}

/** Tries the explicit ports before either chain starts, so that a refusal leaves the disk as it was. */
export async function checkPorts(evmPort = 0, solanaPort = 0): Promise<void> {
  const wanted: [number, string][] = [
    [evmPort, "the local EVM chain"],
    [solanaPort, "the local Solana chain"],
    [solanaPort && solanaPort + 1, "the local Solana websocket"],
  ];
  const held: Server[] = [];
  try {
    for (const [port, purpose] of wanted) {
      if (!Number.isInteger(port) || port < 0 || port > 65_535) {
        throw failure("invalid_config", `the port for ${purpose} must be from 0 to 65535, not ${quote(port)}`);
      }
      if (port === 0) continue;
      const server = createServer((socket) => socket.destroy());
      await listen(server, port, purpose);
      held.push(server);
    }
  } finally {
    await Promise.all(held.map((server) => new Promise((resolve) => server.close(resolve))));
  }
}

import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { failure, quote } from "../../sdk/errors.ts";

const DRAIN_MS = 5000;

export interface Listener {
  url: string;
  server: Server;
  /** Until this is called, every request is told that the server is starting. */
  serve(app: RequestListener): void;
  /** Lets the requests under way finish, for a few seconds. */
  close(): Promise<void>;
}

/** Takes the port before any slow or lasting work, so that a port in use is found first and changes nothing. */
export async function listen(host: string, port: number): Promise<Listener> {
  let app: RequestListener = (_request, response) => {
    const error = failure("relayer_unavailable", "the server is starting");
    response
      .writeHead(error.status, { "content-type": "application/json", "retry-after": "1" })
      .end(JSON.stringify({ error }));
  };
  const server = createServer({ requestTimeout: 30_000, headersTimeout: 15_000 }, (request, response) =>
    app(request, response),
  );
  await once(server.listen(port, host), "listening").catch(({ code }: NodeJS.ErrnoException) => {
    if (code === "EADDRINUSE")
      throw failure("port_in_use", `port ${port} is in use; choose another with --port`, { port });
    throw failure("invalid_config", `cannot listen on ${quote(host)}, port ${port}: ${code}`);
  });
  return {
    url: `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    server,
    serve(next) {
      app = next;
    },
    async close() {
      const idle = setInterval(() => server.closeIdleConnections(), 50);
      const late = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(idle);
      clearTimeout(late);
    },
  };
}

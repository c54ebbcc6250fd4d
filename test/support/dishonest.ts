import { once } from "node:events";
import { createServer, request as httpRequest } from "node:http";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { ProofrailError } from "../../sdk/errors.ts";
import { atEnd } from "./hooks.ts";

/** The same server, by a name that does not count as loopback. */
export const asRemote = (url) => url.replace("127.0.0.1", "0.0.0.0");

/**
 * A real relayer, whose answers are changed on their way to the SDK.
 * @param lie Gets the path, the body and the honest way to ask.
 */
export function dishonest(url, lie) {
  const relayer = new RelayerClient(url);
  const honest = relayer.request.bind(relayer);
  relayer.request = async (path, body, options) => lie(path, body, (changed = body) => honest(path, changed, options));
  return relayer;
}

export const refusalOf = (code, status = 422) => new ProofrailError({ code, message: "so the relayer says" }, status);

/** The URL of a proxy that passes every request on, and hangs up in place of the answers to some paths. */
export async function losingAnswers(url, paths) {
  const server = createServer((request, response) => {
    const { method, headers } = request;
    const forwarded = httpRequest(url + request.url, { method, headers }, (answer) => {
      if (paths.test(request.url)) response.destroy();
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    request.pipe(forwarded.on("error", () => response.destroy()));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

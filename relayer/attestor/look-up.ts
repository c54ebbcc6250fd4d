import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { request } from "node:https";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import { fillPath, type Provider } from "./provider.ts";

export const MAX_ANSWER_BYTES: number = 2 ** 18;
const TIMEOUT_SECONDS = 15;

/**
 * Asks the provider for one payment, and gives its answer, one character for each byte. The token goes to the
 * provider's host and nowhere else: no redirect is followed, and no error quotes the request or the answer.
 */
export async function lookUp(provider: Provider, token: string, params: Record<string, string>): Promise<string> {
  const { host, ca } = provider;
  const path = fillPath(provider, params);
  const headers = Object.entries(provider.request.headers).map(([name, value]) => [
    name,
    value.replaceAll("{token}", () => token),
  ]);
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  const call = request(`https://${host}`, {
    path,
    headers: { accept: "application/json", ...Object.fromEntries(headers) },
    ca,
    // Stated, so that NODE_TLS_REJECT_UNAUTHORIZED cannot turn it off.
    rejectUnauthorized: true,
    agent: false,
    signal,
  });
  try {
    const [response] = (await once(call.on("error", () => {}).end(), "response")) as [IncomingMessage];
    checkStatus(host, response.statusCode ?? 0);
    let body = "";
    for await (const chunk of response.setEncoding("latin1")) {
      body += chunk;
      if (body.length > MAX_ANSWER_BYTES)
        throw failure("invalid_evidence", `${host} answered with more than ${MAX_ANSWER_BYTES} bytes`);
    }
    return body;
  } catch (error) {
    if (error instanceof ProofrailError) throw error;
    const cause = signal.aborted ? `no answer in ${TIMEOUT_SECONDS} s` : (error as NodeJS.ErrnoException).code;
    throw failure("provider_unavailable", `${host} could not be asked: ${cause}`);
  } finally {
    call.destroy();
  }
}

function checkStatus(host: string, status: number): void {
  if (status === 200) return;
  if (status >= 400 && status < 500 && status !== 429)
    throw failure("provider_refused", `${host} answered ${status}; check the token and the payment's id`, { status });
  throw failure("provider_unavailable", `${host} answered ${status}`, { status });
}

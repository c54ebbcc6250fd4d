import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startLocalChains } from "../../../scripts/chains/index.ts";

/** A data folder, and the chains that a test starts on it. */
export function scratchChains(defaults = {}) {
  const dataDir = mkdtempSync(join(tmpdir(), "proofrail-chains-"));
  const options = { dataDir, evmPort: 0, solanaPort: 0, slotMs: 50, programs: [], ...defaults };
  const scratch = {
    dataDir,
    options,
    chains: undefined,
    async start(overrides = {}) {
      await scratch.chains?.stop();
      scratch.chains = await startLocalChains({ ...options, ...overrides });
      return scratch.chains;
    },
    async remove() {
      await scratch.chains?.stop();
      rmSync(dataDir, { recursive: true, force: true });
    },
  };
  return scratch;
}

export function post(url, body) {
  const text = typeof body === "string" ? body : JSON.stringify(body);
  return fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body: text });
}

/** The whole JSON-RPC answer, with its `result` or `error`. */
export async function ask(url, method, ...params) {
  return (await post(url, { jsonrpc: "2.0", id: 1, method, params })).json();
}

export async function call(url, method, ...params) {
  const { result, error } = await ask(url, method, ...params);
  if (error) throw new Error(`${method}: ${JSON.stringify(error)}`);
  return result;
}

/** The Solana server answers a whole batch between two slots, so its results describe one moment. */
export async function atOnce(url, ...calls) {
  const batch = calls.map(([method, ...params], id) => ({ jsonrpc: "2.0", id, method, params }));
  return (await (await post(url, batch)).json()).map(({ result, error }) => error ?? result);
}

export async function until(look) {
  for (const deadline = Date.now() + 100_000; Date.now() < deadline; await sleep(20)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`never came true: ${look}`);
}

export function rejection(promise) {
  return promise.then(
    () => Promise.reject(new Error("expected a refusal")),
    (error) => error,
  );
}

// Stands between a trial's tests and their EVM nodes.
import { FetchRequest, id, toQuantity } from "ethers";
import { guardOff, noteGuard } from "./setting.ts";
import { SWITCH, TELL } from "./solidity.ts";

const [send, GUARD] = [globalThis.fetch, id("Guard(uint256)").slice(0, 10)];
/** By node. */
const settings = new Map<string, number>();

async function ask(url: string, method: string, ...params: unknown[]) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  return (await send(url, { method: "POST", headers: { "content-type": "application/json" }, body })).json();
}

async function guardMet(url: string, call: unknown, silent: number): Promise<number | undefined> {
  const { error } = await ask(url, "eth_call", call, "pending", { [SWITCH]: { balance: toQuantity(TELL + silent) } });
  if (!error?.data?.startsWith(GUARD)) return;
  const number = Number.parseInt(error.data.slice(10), 16);
  noteGuard(number);
  return number;
}

async function before(url: string, { method, params }): Promise<void> {
  if (!["eth_call", "eth_estimateGas", "eth_sendRawTransaction"].includes(method)) return;
  const setting = guardOff();
  if (setting !== (settings.get(url) ?? 0)) await ask(url, "anvil_setBalance", SWITCH, toQuantity(setting));
  settings.set(url, setting);
  if (setting !== 0 || method === "eth_sendRawTransaction") return;
  // The first guard that a call meets may only return false, to a second that reverts.
  const first = await guardMet(url, params[0], 0);
  if (first) await guardMet(url, params[0], first);
}

globalThis.fetch = async (url, options) => {
  const body = typeof options?.body === "string" ? options.body : "";
  if (body.includes('"jsonrpc"'))
    for (const request of [JSON.parse(body)].flat()) await before(`${new URL(`${url}`)}`, request);
  return send(url, options);
};

FetchRequest.registerGetUrl(async ({ url, method, body }) => {
  const headers = { "content-type": "application/json" };
  const response = await fetch(url, { method, headers, body: `${Buffer.from(body)}` });
  return { statusCode: response.status, statusMessage: "", headers, body: await response.bytes() };
});

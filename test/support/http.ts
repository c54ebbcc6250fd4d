import { stringifyJson } from "../../sdk/parsing/json.ts";

/** A GET, or with a body a POST. Text and bytes are sent as they are. */
export async function http(url, body, headers = {}) {
  const isRaw = typeof body === "string" || body instanceof Uint8Array;
  const response = await fetch(
    url,
    body === undefined ? { headers } : { method: "POST", headers, body: isRaw ? body : stringifyJson(body) },
  );
  const text = await response.text();
  const isJson = response.headers.get("content-type")?.includes("json");
  return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
}

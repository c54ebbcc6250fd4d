import type { Config } from "../settings/core.ts";

/**
 * Code comes only from the relayer, and data only from the hosts that its operator has named.
 * A worker takes its policy from its own script's answer, so every file of a page has these.
 * @param inline The sources, as hashes, of scripts that may stand in the page itself.
 */
export function pageHeaders({ networks, attestors, console }: Config, inline: string[] = []): Record<string, string> {
  const urls = [...networks.flatMap(({ publicRpcUrl }) => publicRpcUrl ?? []), ...attestors, ...console.connect];
  const policy = [
    "default-src 'none'",
    ["script-src 'self' 'wasm-unsafe-eval'", ...inline].join(" "),
    // snarkjs starts its threads from a blob.
    "worker-src 'self' blob:",
    "style-src 'self'",
    "font-src 'self'",
    // A wallet's icon is a data URL.
    "img-src 'self' data:",
    ["connect-src 'self'", ...new Set(urls.map((url) => new URL(url).origin))].join(" "),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  return {
    "content-security-policy": policy.join("; "),
    "referrer-policy": "no-referrer",
    "cache-control": "no-cache",
  };
}

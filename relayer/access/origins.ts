import type { Config } from "../settings/core.ts";

/** Whether the operator has named it. `*` names none. */
export function isListed({ access }: Pick<Config, "access">, origin: string): boolean {
  return (access.origins ?? []).some(
    (it) => it !== "*" && (it === origin || it === `${origin.replace(/:\d{1,5}$/, "")}:*`),
  );
}

export function mayCall(config: Pick<Config, "access">, origin: string): boolean {
  return config.access.origins?.includes("*") || isListed(config, origin);
}

/** The names by which callers reach a relayer, of which they sign one. */
export function ownHosts(ownUrl: string): [string, ...string[]] {
  const { host } = new URL(ownUrl);
  return host.startsWith("127.0.0.1:") ? [host, host.replace("127.0.0.1", "localhost")] : [host];
}

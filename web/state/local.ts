import type { NetworkInfo } from "../../sdk/index.ts";

/** One of the chains that `proofrail dev` runs on this machine. */
export function isLocal({ name, family, rpcUrl }: NetworkInfo): boolean {
  return (
    name === `${family}-local` && rpcUrl !== undefined && /^(localhost|127\.0\.0\.1)$/.test(new URL(rpcUrl).hostname)
  );
}

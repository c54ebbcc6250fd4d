import type { Token } from "../../sdk/deployment/manifest.ts";
import type { DeployOptions } from "./request.ts";
import type { Site } from "./site.ts";
import { mainnetRefusal } from "./target.ts";

export const TEST_TOKEN: Omit<Token, "address"> = { symbol: "tUSD", decimals: 6 };

/** Whether one is asked for, and is not there yet. */
export function wantsTestToken({ target, manifest }: Site, { testToken }: DeployOptions): boolean {
  if (testToken === undefined) return false;
  if (target.isMainnet) throw mainnetRefusal(target, "takes no test token");
  return !manifest.tokens.some(({ symbol }) => symbol === TEST_TOKEN.symbol);
}

export function addToken({ manifest }: Site, token: Token): void {
  if (!manifest.tokens.some(({ address }) => address === token.address)) manifest.tokens.push(token);
}

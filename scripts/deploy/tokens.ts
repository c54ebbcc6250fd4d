import type { Chain } from "../../sdk/chains/chain.ts";
import type { Manifest, Token } from "../../sdk/deployment/manifest.ts";
import { within } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import type { DeployOptions } from "./request.ts";
import type { Site } from "./site.ts";
import { mainnetRefusal } from "./target.ts";

export const TEST_TOKEN: Omit<Token, "address"> = { symbol: "tUSD", decimals: 6 };

export function testTokenOf({ tokens }: Manifest): Token | undefined {
  return tokens.find(({ symbol }) => symbol === TEST_TOKEN.symbol);
}

/** Whether one is asked for, and is not there yet. */
export function wantsTestToken({ target, manifest }: Site, { testToken }: DeployOptions): boolean {
  if (testToken === undefined) return false;
  if (target.isMainnet) throw mainnetRefusal(target, "takes no test token");
  return !testTokenOf(manifest);
}

export function minterOf({ signer }: Site, chain: Chain, { testToken }: DeployOptions): string {
  return testToken === true ? signer.address : within("--test-token", () => parseFields(chain.address, testToken));
}

export function addToken({ manifest }: Site, token: Token): void {
  if (!manifest.tokens.some(({ address }) => address === token.address)) manifest.tokens.push(token);
}

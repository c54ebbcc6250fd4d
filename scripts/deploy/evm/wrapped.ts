import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { failure, within } from "../../../sdk/errors.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import type { DeployOptions } from "../request.ts";
import { mainnetRefusal, type Target } from "../target.ts";
import { codeHashAt } from "./code.ts";

/** The chain's own wrapped coin. Nothing, on a testnet that has none: one is then deployed. */
export async function findWrapped(
  chain: EvmChain,
  target: Target,
  options: DeployOptions,
): Promise<string | undefined> {
  if (options.wrappedNative !== undefined) {
    const address = within("--wrapped-native", () => parseFields(chain.address, options.wrappedNative));
    if (await codeHashAt(chain, address)) return address;
    throw failure("unknown_token", `--wrapped-native: there is no contract at ${address}`);
  }
  if (target.isMainnet)
    throw mainnetRefusal(target, "takes no test token; give its wrapped coin with --wrapped-native");
  return target.wrappedNative && (await codeHashAt(chain, target.wrappedNative)) ? target.wrappedNative : undefined;
}

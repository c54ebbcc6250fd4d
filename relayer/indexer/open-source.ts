import type { Chain } from "../../sdk/chains/chain.ts";
import { EvmSource } from "./evm/source.ts";
import { SolanaSource } from "./solana/source.ts";
import type { Source, SourceOptions } from "./source.ts";

export function openSource(chain: Chain, options: SourceOptions): Source {
  return chain.match<Source>({
    evm: (evm) => new EvmSource(evm, options),
    solana: (solana) => new SolanaSource(solana, options),
  });
}

import type { Chain } from "../../sdk/chains/chain.ts";
import { EvmSource } from "./evm/source.ts";
import { SolanaSource } from "./solana/source.ts";
import type { FoundEvent, Source, SourceOptions } from "./source.ts";

export function openSource(chain: Chain, options: SourceOptions): Source {
  const source = chain.match<Source>({
    evm: (evm) => new EvmSource(evm, options),
    solana: (solana) => new SolanaSource(solana, options),
  });
  return {
    isUndone: (block, transaction) => source.isUndone(block, transaction),
    async read(cursor) {
      const { batch, ...rest } = await source.read(cursor);
      return batch ? { ...rest, batch: { ...batch, events: sinceAppsBegan(chain, batch.events) } } : rest;
    },
  };
}

/** An index that gains an app reads it only from its `startBlock`. One that is read afresh must hold the same events. */
function sinceAppsBegan({ deployment: { apps } }: Chain, events: FoundEvent[]): FoundEvent[] {
  const dropped = new Map<string, number>();
  return events.flatMap((event) => {
    const before = dropped.get(event.hash) ?? 0;
    if (event.block >= (apps?.[event.module]?.startBlock ?? 0)) return { ...event, index: event.index - before };
    dropped.set(event.hash, before + 1);
    return [];
  });
}

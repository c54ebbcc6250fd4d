import { dataFeeOf } from "../../../host/signing/evm-fees.ts";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { estimate, gasLimitFor } from "../../../sdk/chains/evm/prepare.ts";
import { ProofrailError } from "../../../sdk/errors.ts";
import { evmBatch } from "../../../sdk/verifier/batch.ts";
import { MAX_BATCH } from "../../../sdk/verifier/errors.ts";
import { entryOf } from "../batch/batchable.ts";
import type { Batcher } from "../batch/gatherer.ts";
import type { Send } from "../book.ts";
import type { DriverParts } from "../driver.ts";
import type { EvmState } from "./state.ts";

/** @param simulate Gives the error, if a send would fail. */
export function evmBatcher(
  chain: EvmChain,
  { signer, config }: DriverParts<EvmState>,
  simulate: (send: Send<EvmState>) => Promise<unknown>,
): Batcher<EvmState> {
  return {
    most: () => MAX_BATCH,
    holds: async (send) => (await simulate(send)) === undefined,

    async merge(keyId, records) {
      const entries = records.map(entryOf);
      for (let size = entries.length; size > 1; ) {
        const { to, data } = evmBatch(chain, keyId, entries.slice(0, size));
        // Even if it is the node that fails: alone, these need no estimate.
        const used = await estimate(chain, { from: signer.address, to, data }).catch((error) => {
          if (!(error instanceof ProofrailError)) throw error;
        });
        if (used === undefined) break;
        const gas = Number(gasLimitFor(used));
        if (gas <= config.maxGas)
          return {
            size,
            state: { to, data, gas: `${gas}`, dataFee: `${await dataFeeOf(chain, data)}`, isBatch: true },
          };
        size = Math.floor((size * config.maxGas) / gas);
      }
      return undefined;
    },
  };
}

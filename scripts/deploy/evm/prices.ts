import { dataLength, hexlify, randomBytes } from "ethers";
import { dataFeeOf, readMarket } from "../../../host/signing/evm-fees.ts";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { gasLimitFor } from "../../../sdk/chains/evm/prepare.ts";
import { storagePrice } from "../../../sdk/chains/evm/storage-price.ts";

/**
 * Bounds, since what stands on an undeployed contract cannot be simulated. At Cancun's prices a byte of code costs 200
 * to store and 16 to send. A key's own step registers and names it.
 */
const GAS = { byte: 220n, creation: 120_000n, key: 800_000n };
/** As long as a key's two calls. */
const KEY_CALLS = hexlify(randomBytes(1800));

/** Each is in wei, at the most. */
export interface Prices {
  key(): Promise<bigint>;
  /** @param work A bound on the constructor's own gas. */
  creation(data: string, work: bigint): Promise<bigint>;
  /** @param gas The node's estimate. */
  simulated(data: string, gas: bigint): Promise<bigint>;
}

export async function readPrices(chain: EvmChain): Promise<Prices> {
  const [{ maxFeePerGas }, scale] = [(await readMarket(chain)).fees, await storagePrice(chain)];
  const simulated: Prices["simulated"] = async (data, gas) =>
    gasLimitFor(gas) * maxFeePerGas + (await dataFeeOf(chain, data));
  return {
    key: async () => GAS.key * scale * maxFeePerGas + (await dataFeeOf(chain, KEY_CALLS)),
    creation: (data, work) => simulated(data, (GAS.creation + GAS.byte * BigInt(dataLength(data)) + work) * scale),
    simulated,
  };
}

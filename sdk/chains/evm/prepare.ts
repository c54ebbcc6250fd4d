import { toQuantity } from "ethers";
import { failure } from "../../errors.ts";
import type { PreparedEvm } from "../transactions.ts";
import type { EvmChain, EvmStep } from "./chain.ts";
import type { EvmCall } from "./contract.ts";
import { explain } from "./explain.ts";
import { storagePrice } from "./storage-price.ts";

/** EIP-7825. Under EIP-8037, what pays for new state may go beyond it. */
const MAX_GAS = 16_777_216n;

/** State moves between the estimate and the block. Unused gas is not charged. */
const MARGIN_PERCENT = 20n;

export async function prepare(
  chain: EvmChain,
  from: string,
  steps: EvmStep[],
  isSmartAccount: boolean,
): Promise<PreparedEvm[]> {
  if (steps.length === 0) return [];
  const prepared: PreparedEvm[] = [];
  for (const { to, data, value = 0n, summary, unsimulated } of steps) {
    const gas = unsimulated
      ? unsimulated.gas * (await storagePrice(chain))
      : await estimate(chain, { from, to, data, value: toQuantity(value) });
    const gasLimit = `${gasLimitFor(gas)}`;
    prepared.push({ to, data, value: `${value}`, chainId: Number(chain.deployment.chainId), gasLimit, summary });
  }
  if (!isSmartAccount) await checkFunds(chain, from, prepared);
  return prepared;
}

export function gasLimitFor(gas: bigint): bigint {
  const padded = gas + (gas * MARGIN_PERCENT) / 100n;
  return gas <= MAX_GAS && padded > MAX_GAS ? MAX_GAS : padded;
}

const VARIANTS = 8192;
/** Counted, so that this process repeats none soon, and from a random start, so that another hardly does. */
let variant = Math.floor(Math.random() * VARIANTS);

/** Two like payments that are given one nonce would be one transaction, and both seem paid. So their limits differ. */
export function withOwnGasLimit(prepared: PreparedEvm): PreparedEvm {
  variant = (variant + 1) % VARIANTS;
  const [gas, extra] = [BigInt(prepared.gasLimit), BigInt(variant)];
  return { ...prepared, gasLimit: `${gas <= MAX_GAS && gas + extra > MAX_GAS ? gas - extra : gas + extra}` };
}

export async function estimate(chain: EvmChain, call: EvmCall & { from: string; value?: string }): Promise<bigint> {
  try {
    return BigInt(await chain.rpc<string>("eth_estimateGas", call));
  } catch (error) {
    throw explain(chain, error, call.to);
  }
}

/** An estimate without a gas price passes for an empty account, where Solana's simulation does not. */
async function checkFunds(chain: EvmChain, from: string, prepared: PreparedEvm[]): Promise<void> {
  const [balance, price] = await Promise.all([chain.balance(from), chain.rpc<string>("eth_gasPrice")]);
  const needed = prepared.reduce((sum, it) => sum + BigInt(it.gasLimit) * BigInt(price) + BigInt(it.value), 0n);
  // An account with code can have its gas paid by another: an owner, or a paymaster.
  if (balance < needed && (await chain.rpc("eth_getCode", from, "latest")) === "0x") {
    const details = { balance: `${balance}`, needed: `${needed}` };
    throw failure("insufficient_funds", `${from} has ${balance} wei, and this needs about ${needed}`, details);
  }
}

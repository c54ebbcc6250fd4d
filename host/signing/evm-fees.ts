import { Interface } from "ethers";
import type { EvmChain } from "../../sdk/chains/evm/chain.ts";

/** On an OP Stack chain, it prices the data that goes to L1. */
export const L1_FEE_ORACLE = "0x420000000000000000000000000000000000000F";
const oracle = new Interface(["function getL1Fee(bytes) view returns (uint256)"]);

export interface Fees {
  maxFeePerGas: bigint;
  maxPriorityFeePerGas: bigint;
}

export interface Market {
  head: number;
  baseFee: bigint;
  /** Enough for the base fee to double. */
  fees: Fees;
}

const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);

export async function readMarket(chain: EvmChain): Promise<Market> {
  const [block, suggested] = await Promise.all([
    chain.rpc<{ number: string; baseFeePerGas?: string }>("eth_getBlockByNumber", "latest", false),
    chain.rpc<string>("eth_maxPriorityFeePerGas"),
  ]);
  const [baseFee, tip] = [BigInt(block.baseFeePerGas ?? 0), BigInt(suggested)];
  return { head: Number(block.number), baseFee, fees: { maxFeePerGas: 2n * baseFee + tip, maxPriorityFeePerGas: tip } };
}

export function capped({ maxFeePerGas, maxPriorityFeePerGas }: Fees, cap: bigint): Fees {
  return { maxFeePerGas: min(maxFeePerGas, cap), maxPriorityFeePerGas: min(maxPriorityFeePerGas, cap) };
}

/** What replaces `last`: the market's fees, and both at least an eighth higher. Nothing, if the cap forbids that. */
export function raised(last: Fees, market: Fees, cap: bigint): Fees | undefined {
  const up = (fee: bigint): bigint => fee + fee / 8n + 1n;
  if (up(last.maxFeePerGas) > cap) return undefined;
  const maxFeePerGas = max(up(last.maxFeePerGas), market.maxFeePerGas);
  return capped(
    { maxFeePerGas, maxPriorityFeePerGas: max(up(last.maxPriorityFeePerGas), market.maxPriorityFeePerGas) },
    cap,
  );
}

const hasOracle = new WeakMap<EvmChain, boolean>();

/** Twice today's fee for this data on L1, where there is one: no field of a transaction caps it. */
export async function dataFeeOf(chain: EvmChain, data: string): Promise<bigint> {
  if (!hasOracle.has(chain)) hasOracle.set(chain, (await chain.rpc("eth_getCode", L1_FEE_ORACLE, "latest")) !== "0x");
  if (!hasOracle.get(chain)) return 0n;
  const call = { to: L1_FEE_ORACLE, data: oracle.encodeFunctionData("getL1Fee", [data]) };
  return 2n * BigInt(await chain.rpc<string>("eth_call", call, "latest"));
}

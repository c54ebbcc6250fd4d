import { capped, readMarket } from "../../host/signing/evm-fees.ts";
import type { Chain } from "../../sdk/chains/chain.ts";
import { describeCoins } from "../../sdk/chains/families.ts";
import { MAX_COMPUTE_UNITS, rentOf } from "../../sdk/chains/solana/prepare.ts";
import { mostCost } from "../sender/solana/build.ts";
import type { SenderConfig } from "../settings/network.ts";
import { count, lacking, limited, ok, type Verdict } from "./finding.ts";

/** In bytes. More than the accounts that any sponsored action makes. */
const NEW_ACCOUNTS = 1000;
const AMPLE_JOBS = 20n;

export async function checkFeeBalance(
  chain: Chain,
  { feeCap, maxGas }: SenderConfig,
  address: string,
): Promise<Verdict> {
  const { family } = chain.deployment;
  const coins = (amount: bigint): string => describeCoins(family, amount);
  const { dearest, kept, baseFee } = await chain.match<Promise<Record<"dearest" | "kept" | "baseFee", bigint>>>({
    async evm(evm) {
      const { baseFee, fees } = await readMarket(evm);
      return { dearest: BigInt(maxGas) * capped(fees, feeCap).maxFeePerGas, kept: 0n, baseFee };
    },
    async solana(solana) {
      const step = { summary: "", instructions: [], creates: [NEW_ACCOUNTS] };
      const dearest = await mostCost(solana, step, 2, MAX_COMPUTE_UNITS, feeCap);
      return { dearest, kept: await rentOf(solana, [0]), baseFee: 0n };
    },
  });
  if (baseFee > feeCap) return lacking(`the base fee, ${baseFee}, is above sender.feeCap, so every job would wait`);
  const balance = await chain.balance(address);
  const [has, jobs] = [`${address} has ${coins(balance)}`, (balance - kept) / (dearest || 1n)];
  if (jobs < 1n) return lacking(`${has}, and the dearest job may take ${coins(dearest + kept)}; fund it`);
  const message = `${has}, enough for ${count(Number(jobs))} of the dearest jobs`;
  return jobs < AMPLE_JOBS ? limited(message) : ok(message);
}

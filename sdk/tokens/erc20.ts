import { Interface } from "ethers";
import type { EvmChain, EvmStep } from "../chains/evm/chain.ts";
import { RpcError } from "../chains/rpc.ts";
import { failure } from "../errors.ts";
import { describeAmount, type ResolvedToken } from "./resolve.ts";
import { checkWallet } from "./wallet.ts";

export const erc20: Interface = new Interface([
  "function balanceOf(address) view returns (uint256)",
  "function allowance(address, address) view returns (uint256)",
  "function decimals() view returns (uint8)",
  "function approve(address, uint256)",
  "function mint(address, uint256)",
]);

/** More than any well-known token's approval takes. */
const APPROVAL_GAS = 100_000n;

export async function askToken(
  chain: EvmChain,
  token: string,
  name: "balanceOf" | "allowance" | "decimals",
  ...args: string[]
): Promise<bigint> {
  const call = { to: token, data: erc20.encodeFunctionData(name, args) };
  const answer = await chain.rpc<string>("eth_call", call, "latest").catch((error) => {
    if (!(error instanceof RpcError)) throw error;
    return "0x";
  });
  if (answer.length < 66) throw failure("unknown_token", `token: the contract at ${token} is not an ERC-20 token`);
  return BigInt(answer.slice(0, 66));
}

/**
 * Steps that take `amount` from the wallet, after the approvals that they need.
 * @param gas For each step, if it waits on an approval and so cannot be simulated.
 */
export async function spending(
  chain: EvmChain,
  {
    token,
    from,
    module,
    amount,
    gas,
  }: { token: ResolvedToken; from: string; module: string; amount: bigint; gas: bigint },
  steps: EvmStep[],
): Promise<EvmStep[]> {
  checkWallet(token, await askToken(chain, token.address, "balanceOf", from), amount);
  const before = await approvals(chain, token, from, module, amount);
  return before.length === 0 ? steps : [...before, ...steps.map((step) => ({ ...step, unsimulated: { gas } }))];
}

/** What lets a module take exactly `amount`, unless it may already. USDT refuses one non-zero allowance after another. */
async function approvals(
  chain: EvmChain,
  token: ResolvedToken,
  owner: string,
  module: string,
  amount: bigint,
): Promise<EvmStep[]> {
  const spender = chain.contract(module).address;
  const allowance = await askToken(chain, token.address, "allowance", owner, spender);
  if (allowance >= amount) return [];
  const approve = (value: bigint, summary: string): EvmStep => ({
    to: token.address,
    data: erc20.encodeFunctionData("approve", [spender, value]),
    summary,
  });
  const grant = approve(amount, `Let the ${module} take ${describeAmount(token, amount)}`);
  if (allowance === 0n) return [grant];
  return [approve(0n, `Clear the ${module}'s earlier allowance`), { ...grant, unsimulated: { gas: APPROVAL_GAS } }];
}

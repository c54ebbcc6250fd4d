import { formatUnits } from "ethers";
import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import type { EvmChain } from "../chains/evm/chain.ts";
import { FAMILIES } from "../chains/families.ts";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { failure, quote, within } from "../errors.ts";
import { parseFields } from "../parsing/schema.ts";
import { type Mint, mintExtensions, TOKEN_2022_PROGRAM, TOKEN_PROGRAM, WRAPPED_SOL } from "./spl.ts";

const NATIVE = "native";

export const tokenField: z.ZodString = z
  .string()
  .max(64)
  .describe(`A token's address, the symbol of one that the network lists, or "${NATIVE}" for the chain's coin`);

export interface ResolvedToken {
  /** For the chain's coin, its wrapped token's. */
  address: string;
  isNative: boolean;
  /** Only from the deployment's own list: a token can claim any symbol. */
  listed?: { symbol: string; decimals: number };
}

export type ResolvedMint = ResolvedToken & Mint & { extensions: number[] };

export function resolveToken(chain: Chain, token: string): Promise<ResolvedToken> {
  return chain.match({ evm: (evm) => resolveErc20(evm, token), solana: (solana) => resolveMint(solana, token) });
}

/** It only has to exist: asking it anything would let a broken token block what does not need it, such as a release. */
export async function resolveErc20(chain: EvmChain, token: string): Promise<ResolvedToken> {
  if (token === NATIVE) {
    return {
      address: await chain.view("vault", "wrappedNative"),
      isNative: true,
      listed: { symbol: "ETH", decimals: 18 },
    };
  }
  const found = lookUp(chain, token);
  if ((await chain.rpc("eth_getCode", found.address, "latest")) === "0x") throw unknown(chain, found.address);
  return found;
}

export async function resolveMint(chain: SolanaChain, token: string): Promise<ResolvedMint> {
  const found =
    token === NATIVE
      ? { address: WRAPPED_SOL, isNative: true, listed: { symbol: "SOL", decimals: 9 } }
      : lookUp(chain, token);
  const account = await chain.account(found.address);
  const extensions =
    account && [TOKEN_PROGRAM, TOKEN_2022_PROGRAM].includes(account.owner) && mintExtensions(account.data);
  if (!account || !extensions) throw unknown(chain, found.address);
  return { ...found, program: account.owner, extensions };
}

/** For a summary. */
export function describeAmount({ address, listed }: ResolvedToken, amount: bigint): string {
  if (!listed) return `${amount} base units of the token ${address}`;
  return `${formatUnits(amount, listed.decimals).replace(/\.0$/, "")} ${listed.symbol}`;
}

/** The same, by address. It asks the token nothing. */
export function describeTokens({ deployment }: Chain, address: string, amount: bigint | string): string {
  const listed = deployment.tokens.find((it) => it.address === address);
  return describeAmount({ address, isNative: false, listed }, BigInt(amount));
}

/** The same, for wei or lamports. */
export function describeCoin({ deployment }: Chain, amount: bigint): string {
  const { decimals, symbol } = FAMILIES[deployment.family].coin;
  return `${formatUnits(amount, decimals).replace(/\.0$/, "")} ${symbol}`;
}

/** By a listed symbol or an address, without asking the chain. */
export function lookUp(chain: Chain, token: string): ResolvedToken {
  const { tokens, name } = chain.deployment;
  const bySymbol = tokens.find(({ symbol }) => symbol === token);
  if (!bySymbol && /^[a-z][a-z\d.]{0,11}$/i.test(token)) {
    const known = [...tokens.map(({ symbol }) => symbol), NATIVE].join(", ");
    throw failure("unknown_token", `token: ${name} lists no ${quote(token)}; give an address, or one of ${known}`);
  }
  const address = bySymbol?.address ?? within("token", () => parseFields(chain.address, token));
  return { address, isNative: false, listed: tokens.find((it) => it.address === address) };
}

function unknown(chain: Chain, address: string): Error {
  return failure("unknown_token", `token: there is no token at ${address} on ${chain.deployment.name}`);
}

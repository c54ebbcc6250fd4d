// What differs by chain family and needs no node. What needs one is in that family's adapter, behind `Chain`.
import { Keypair, PublicKey } from "@solana/web3.js";
import bs58 from "bs58";
import { formatUnits } from "ethers";
import { toHex } from "../crypto/bytes.ts";
import type { Family } from "../deployment/manifest.ts";
import { readEvmAddress } from "./evm/address.ts";
import { evmKeySigner } from "./evm/key.ts";
import type { Signer } from "./signer.ts";
import { readSolanaAddress } from "./solana/address.ts";
import { solanaKeySigner } from "./solana/key.ts";

export interface FamilyTraits {
  /** As in "an Ethereum wallet". */
  title: string;
  coin: { symbol: string; decimals: number };
  /** What a transaction's work is counted in. */
  costUnit: string;
  /** In the coin's base units: what an account that pays must keep, or else be emptied. */
  reserve: bigint;
  /** The form of an address. No text has the form of two families'. */
  addressPattern: RegExp;
  /** Throws `invalid_address`, or gives the address in its usual spelling. */
  readAddress(value: unknown): string;
  /** One text for all spellings of an address. */
  foldAddress(address: string): string;
  /** An address, or a chain's id, as the number that contracts hash. */
  wordOf(address: string): bigint;
  /** A secret key as wallets import it, from 32 bytes. */
  secretKey(seed: Uint8Array): string;
  keySigner(secretKey: string): Signer;
}

export const FAMILIES: Readonly<Record<Family, FamilyTraits>> = {
  evm: {
    title: "Ethereum",
    coin: { symbol: "ETH", decimals: 18 },
    costUnit: "gas",
    reserve: 0n,
    addressPattern: /^0x[\da-fA-F]{40}$/,
    readAddress: readEvmAddress,
    foldAddress: (address) => address.toLowerCase(),
    wordOf: BigInt,
    secretKey: toHex,
    keySigner: evmKeySigner,
  },
  solana: {
    title: "Solana",
    coin: { symbol: "SOL", decimals: 9 },
    costUnit: "compute units",
    // An account's own rent is less than this.
    reserve: 1_000_000n,
    addressPattern: /^[1-9A-HJ-NP-Za-km-z]{32,44}$/,
    readAddress: readSolanaAddress,
    foldAddress: (address) => address,
    wordOf: (address) => BigInt(toHex(new PublicKey(address).toBytes())),
    secretKey: (seed) => bs58.encode(Keypair.fromSeed(seed).secretKey),
    keySigner: solanaKeySigner,
  },
};

export function describeCoins(family: Family, amount: bigint): string {
  const { decimals, symbol } = FAMILIES[family].coin;
  return `${formatUnits(amount, decimals)} ${symbol}`;
}

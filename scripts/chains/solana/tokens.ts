import bs58 from "bs58";
import { MINT_SIZE, TOKEN_2022_PROGRAM, TOKEN_ACCOUNT_SIZE, TOKEN_PROGRAM } from "../../../sdk/tokens/spl.ts";
import type { Account, ReadAccount } from "./account-store.ts";

/** The names by which parsed answers call the token programs. */
export const TOKEN_PROGRAMS: ReadonlyMap<string, string> = new Map([
  [TOKEN_PROGRAM, "spl-token"],
  [TOKEN_2022_PROGRAM, "spl-token-2022"],
]);

export interface TokenAmount {
  amount: string;
  decimals: number;
  uiAmount: number | null;
  uiAmountString: string;
}

export interface TokenBalance {
  accountIndex: number;
  mint: string;
  owner: string;
  programId: string;
  uiTokenAmount: TokenAmount;
}

interface TokenAccount {
  mint: string;
  owner: string;
  amount: bigint;
  delegate: string | undefined;
  isFrozen: boolean;
  /** Only wrapped SOL has one. */
  rentExemptReserve: bigint | undefined;
  delegatedAmount: bigint;
  closeAuthority: string | undefined;
}

interface Mint {
  mintAuthority: string | undefined;
  supply: bigint;
  decimals: number;
  freezeAuthority: string | undefined;
}

export const MULTISIG_SIZE = 355;
const ACCOUNT_TYPES = { mint: 1, account: 2 };

const addressAt = (data: Buffer, at: number): string => bs58.encode(data.subarray(at, at + 32));
/** The token programs put four bytes before an optional field, which say whether it is set. */
const optionalAddressAt = (data: Buffer, at: number): string | undefined =>
  data.readUInt32LE(at) ? addressAt(data, at + 4) : undefined;

export function asTokenAccount(account: Account | null): TokenAccount | undefined {
  if (!account || !holds(account, TOKEN_ACCOUNT_SIZE, ACCOUNT_TYPES.account)) return undefined;
  const { data } = account;
  const state = data.readUInt8(108);
  if (state === 0) return undefined;
  return {
    mint: addressAt(data, 0),
    owner: addressAt(data, 32),
    amount: data.readBigUInt64LE(64),
    delegate: optionalAddressAt(data, 72),
    isFrozen: state !== 1,
    rentExemptReserve: data.readUInt32LE(109) ? data.readBigUInt64LE(113) : undefined,
    delegatedAmount: data.readBigUInt64LE(121),
    closeAuthority: optionalAddressAt(data, 129),
  };
}

export function asMint(account: Account | null): Mint | undefined {
  if (!account || !holds(account, MINT_SIZE, ACCOUNT_TYPES.mint)) return undefined;
  const { data } = account;
  const isInitialized = data.readUInt8(45) !== 0;
  if (!isInitialized) return undefined;
  return {
    mintAuthority: optionalAddressAt(data, 0),
    supply: data.readBigUInt64LE(36),
    decimals: data.readUInt8(44),
    freezeAuthority: optionalAddressAt(data, 46),
  };
}

export function tokenAmount(amount: bigint, decimals: number): TokenAmount {
  const digits = amount.toString().padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  const uiAmountString = `${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.?0*$/, "");
  return { amount: amount.toString(), decimals, uiAmount: Number(uiAmountString), uiAmountString };
}

/** As on a real node, only a transaction that names a token program reports token balances. */
export function tokenBalances(keys: string[], read: ReadAccount): TokenBalance[] {
  if (!keys.some((key) => TOKEN_PROGRAMS.has(key))) return [];
  return keys.flatMap((key, accountIndex) => {
    const account = read(key);
    const token = asTokenAccount(account);
    const mint = token && asMint(read(token.mint));
    if (!account || !token || !mint) return [];
    const amount = tokenAmount(token.amount, mint.decimals);
    const uiTokenAmount = { ...amount, uiAmount: amount.uiAmount || null };
    return [{ accountIndex, mint: token.mint, owner: token.owner, programId: account.owner, uiTokenAmount }];
  });
}

/** Token-2022 pads an account with extensions to `TOKEN_ACCOUNT_SIZE`, and tells its type in the next byte. */
function holds({ owner, data }: Account, plainSize: number, type: number): boolean {
  if (!TOKEN_PROGRAMS.has(owner)) return false;
  return data.length === plainSize || (data.length !== MULTISIG_SIZE && data[TOKEN_ACCOUNT_SIZE] === type);
}

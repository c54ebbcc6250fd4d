import {
  ACCOUNT_SIZE,
  AccountLayout,
  AccountType,
  MINT_SIZE,
  MintLayout,
  MULTISIG_SIZE,
  type RawAccount,
  type RawMint,
  TOKEN_2022_PROGRAM_ID,
  TOKEN_PROGRAM_ID,
} from "@solana/spl-token";
import type { Account, ReadAccount } from "./account-store.ts";

/** The names by which parsed answers call the token programs. */
export const TOKEN_PROGRAMS: ReadonlyMap<string, string> = new Map([
  [TOKEN_PROGRAM_ID.toBase58(), "spl-token"],
  [TOKEN_2022_PROGRAM_ID.toBase58(), "spl-token-2022"],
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

export function asTokenAccount(account: Account | null): RawAccount | undefined {
  if (!account || !holds(account, ACCOUNT_SIZE, AccountType.Account)) return undefined;
  const token = AccountLayout.decode(account.data);
  return token.state === 0 ? undefined : token;
}

export function asMint(account: Account | null): RawMint | undefined {
  if (!account || !holds(account, MINT_SIZE, AccountType.Mint)) return undefined;
  const mint = MintLayout.decode(account.data);
  return mint.isInitialized ? mint : undefined;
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
    const mint = token && asMint(read(token.mint.toBase58()));
    if (!account || !token || !mint) return [];
    const amount = tokenAmount(token.amount, mint.decimals);
    const uiTokenAmount = { ...amount, uiAmount: amount.uiAmount || null };
    return [{ accountIndex, mint: `${token.mint}`, owner: `${token.owner}`, programId: account.owner, uiTokenAmount }];
  });
}

/** Token-2022 pads an account with extensions to `ACCOUNT_SIZE`, and tells its type in the next byte. */
function holds({ owner, data }: Account, plainSize: number, type: AccountType): boolean {
  if (!TOKEN_PROGRAMS.has(owner)) return false;
  return data.length === plainSize || (data.length !== MULTISIG_SIZE && data[ACCOUNT_SIZE] === type);
}

import bs58 from "bs58";
import { z } from "zod";
import { TOKEN_ACCOUNT_SIZE } from "../../../sdk/tokens/spl.ts";
import type { Account, ReadAccount } from "./account-store.ts";
import { UPGRADEABLE_LOADER } from "./loader.ts";
import { unsigned } from "./params.ts";
import { RpcError, unsupported } from "./rpc-error.ts";
import { RENT_EXEMPT_EPOCH, SYSVAR_OWNER } from "./runtime.ts";
import { asMint, asTokenAccount, MULTISIG_SIZE, TOKEN_PROGRAMS, tokenAmount } from "./tokens.ts";

export const accountFormat = {
  encoding: z.enum(["binary", "base58", "base64", "base64+zstd", "jsonParsed"]).optional(),
  dataSlice: z.object({ offset: unsigned, length: unsigned }).optional(),
};

export type AccountFormat = z.output<z.ZodObject<typeof accountFormat>>;

const MAX_BASE58_BYTES = 128;
/** A real node parses the accounts of these owners too, so base64 would be a wrong answer. */
const PARSED_ELSEWHERE = [
  UPGRADEABLE_LOADER,
  "11111111111111111111111111111111",
  "AddressLookupTab1e1111111111111111111111111",
  "Stake11111111111111111111111111111111111111",
  SYSVAR_OWNER,
  "Vote111111111111111111111111111111111111111",
];

export function encodeAccount(account: Account | null, format: AccountFormat, read: ReadAccount): object | null {
  if (!account) return null;
  const { executable, lamports, owner } = account;
  const data = encodeData(account, format, read);
  return { data, executable, lamports, owner, rentEpoch: RENT_EXEMPT_EPOCH, space: account.data.length };
}

function encodeData(account: Account, { encoding = "binary", dataSlice }: AccountFormat, read: ReadAccount): unknown {
  const bytes = dataSlice ? account.data.subarray(dataSlice.offset, dataSlice.offset + dataSlice.length) : account.data;
  if (encoding === "base64+zstd") throw unsupported("the base64+zstd encoding");
  if (encoding === "jsonParsed") {
    const parsed = parse(account, read);
    if (parsed) return { parsed, program: TOKEN_PROGRAMS.get(account.owner), space: account.data.length };
  }
  if (encoding === "base64" || encoding === "jsonParsed") return [bytes.toString("base64"), "base64"];
  if (bytes.length > MAX_BASE58_BYTES) {
    const message = `Encoded binary (base 58) data should be less than ${MAX_BASE58_BYTES} bytes`;
    throw new RpcError(-32600, `${message}, please use Base64 encoding.`);
  }
  return encoding === "binary" ? bs58.encode(bytes) : [bs58.encode(bytes), "base58"];
}

function parse(account: Account, read: ReadAccount): object | undefined {
  const { owner, data } = account;
  if (PARSED_ELSEWHERE.includes(owner) && data.length > 0) throw unsupported(`jsonParsed for accounts of ${owner}`);
  if (TOKEN_PROGRAMS.has(owner) && data.length > TOKEN_ACCOUNT_SIZE) {
    throw unsupported(`jsonParsed for token ${data.length === MULTISIG_SIZE ? "multisigs" : "extensions"}`);
  }
  const mint = asMint(account);
  if (mint) {
    const info = {
      decimals: mint.decimals,
      freezeAuthority: mint.freezeAuthority ?? null,
      isInitialized: true,
      mintAuthority: mint.mintAuthority ?? null,
      supply: `${mint.supply}`,
    };
    return { info, type: "mint" };
  }
  const token = asTokenAccount(account);
  const decimals = token && asMint(read(token.mint))?.decimals;
  if (!token || decimals === undefined) return undefined;
  const info = {
    closeAuthority: token.closeAuthority,
    delegate: token.delegate,
    delegatedAmount: token.delegate ? tokenAmount(token.delegatedAmount, decimals) : undefined,
    isNative: token.rentExemptReserve !== undefined,
    mint: token.mint,
    owner: token.owner,
    rentExemptReserve:
      token.rentExemptReserve === undefined ? undefined : tokenAmount(token.rentExemptReserve, decimals),
    state: token.isFrozen ? "frozen" : "initialized",
    tokenAmount: tokenAmount(token.amount, decimals),
  };
  return { info, type: "account" };
}

import { z } from "zod";
import type { Account } from "../account-store.ts";
import { type AccountFormat, accountFormat, encodeAccount } from "../encode-account.ts";
import type { Ledger } from "../ledger.ts";
import {
  address,
  atCommitment,
  inContext,
  listOf,
  type Method,
  method,
  options,
  slotFor,
  unsigned,
} from "../params.ts";
import { invalidParams, unsupported } from "../rpc-error.ts";
import { SYSVAR_OWNER } from "../runtime.ts";
import { asMint, asTokenAccount, TOKEN_PROGRAMS, tokenAmount } from "../tokens.ts";
import { decodeText } from "../transaction.ts";

const MAX_FILTERS = 4;
const MAX_MEMCMP_BYTES = 128;

const reading = options({ ...atCommitment, ...accountFormat });
const memcmp = z.object({
  offset: unsigned,
  bytes: z.string().max(175),
  encoding: z.enum(["base58", "base64"]).default("base58"),
});
const filter = z.union([z.strictObject({ dataSize: unsigned }), z.strictObject({ memcmp })]);
const searching = options({
  ...atCommitment,
  ...accountFormat,
  filters: z.array(filter).default([]),
  withContext: z.boolean().optional(),
});
const tokenFilter = z.union([z.strictObject({ mint: address }), z.strictObject({ programId: address })]);

export const accountMethods: Record<string, Method> = {
  getBalance: method([address, options(atCommitment)], (ledger, key, config) => {
    const slot = slotFor(ledger, config);
    return inContext(slot, ledger.accountsAt(slot)(key)?.lamports ?? 0);
  }),

  getAccountInfo: method([address, reading], (ledger, key, config) => {
    const slot = slotFor(ledger, config);
    const read = ledger.accountsAt(slot);
    return inContext(slot, encodeAccount(read(key), config, read));
  }),

  getMultipleAccounts: method([listOf(address, 100), reading], (ledger, keys, config) => {
    const slot = slotFor(ledger, config);
    const read = ledger.accountsAt(slot);
    const accounts = keys.map((key) => encodeAccount(read(key), { encoding: "base64", ...config }, read));
    return inContext(slot, accounts);
  }),

  getProgramAccounts: method([address, searching], (ledger, program, config) => {
    if (config.filters.length > MAX_FILTERS) throw invalidParams(`Too many filters provided; max ${MAX_FILTERS}`);
    if (program === SYSVAR_OWNER) throw unsupported("listing the sysvars");
    const slot = slotFor(ledger, config);
    const tests = config.filters.map(asTest);
    const found = ledger.accounts.ownedBy(program, slot).filter(([, { data }]) => tests.every((test) => test(data)));
    const value = keyed(ledger, slot, found, config);
    return config.withContext ? inContext(slot, value) : value;
  }),

  getTokenAccountsByOwner: method([address, tokenFilter, reading], (ledger, owner, by, config) => {
    const slot = slotFor(ledger, config);
    const program = "mint" in by ? ledger.accountsAt(slot)(by.mint)?.owner : by.programId;
    if (program === undefined) throw invalidParams("Invalid param: could not find mint");
    if (!TOKEN_PROGRAMS.has(program)) {
      throw invalidParams(`Invalid param: ${"mint" in by ? "not a Token mint" : "unrecognized Token program id"}`);
    }
    const found = ledger.accounts.ownedBy(program, slot).filter(([, account]) => {
      const token = asTokenAccount(account);
      return token?.owner === owner && (!("mint" in by) || token.mint === by.mint);
    });
    return inContext(slot, keyed(ledger, slot, found, config));
  }),

  getTokenAccountBalance: method([address, options(atCommitment)], (ledger, key, config) => {
    const slot = slotFor(ledger, config);
    const token = asTokenAccount(existing(ledger, slot, key));
    if (!token) throw invalidParams("Invalid param: not a Token account");
    const mint = asMint(ledger.accountsAt(slot)(token.mint));
    if (!mint) throw invalidParams("Invalid param: could not find mint");
    return inContext(slot, tokenAmount(token.amount, mint.decimals));
  }),

  getTokenSupply: method([address, options(atCommitment)], (ledger, key, config) => {
    const slot = slotFor(ledger, config);
    const mint = asMint(existing(ledger, slot, key));
    if (!mint) throw invalidParams("Invalid param: not a Token mint");
    return inContext(slot, tokenAmount(mint.supply, mint.decimals));
  }),

  getMinimumBalanceForRentExemption: method([unsigned.max(10 * 2 ** 20), options(atCommitment)], (ledger, bytes) =>
    ledger.runtime.rentExemption(bytes),
  ),
};

function existing(ledger: Ledger, slot: number, key: string): Account {
  const account = ledger.accountsAt(slot)(key);
  if (!account) throw invalidParams("Invalid param: could not find account");
  return account;
}

function keyed(ledger: Ledger, slot: number, found: [string, Account][], format: AccountFormat): object[] {
  const read = ledger.accountsAt(slot);
  return found.map(([pubkey, account]) => ({ account: encodeAccount(account, format, read), pubkey }));
}

function asTest(condition: z.output<typeof filter>): (data: Buffer) => boolean {
  if ("dataSize" in condition) return (data) => data.length === condition.dataSize;
  const { offset, bytes, encoding } = condition.memcmp;
  const wanted = decodeText(bytes, encoding);
  if (wanted.length > MAX_MEMCMP_BYTES) throw invalidParams("Invalid param: DataTooLarge");
  return (data) => offset <= data.length && wanted.equals(data.subarray(offset, offset + wanted.length));
}

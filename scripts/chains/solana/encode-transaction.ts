import { type VersionedMessage, VersionedTransaction } from "@solana/web3.js";
import bs58 from "bs58";
import type { Landed } from "./history.ts";
import { MEMO_PROGRAMS } from "./parse-instruction.ts";
import { RpcError } from "./rpc-error.ts";

/** The answer of `getTransaction`. */
export function encodeTransaction(
  landed: Landed,
  encoding: "json" | "base58" | "base64",
  maxVersion: number | undefined,
): object {
  const wire = Buffer.from(landed.wire, "base64");
  const { message, signatures } = VersionedTransaction.deserialize(wire);
  if (message.version !== "legacy" && maxVersion === undefined) {
    const problem = `Transaction version (${message.version}) is not supported by the requesting client.`;
    const remedy = "Please try the request again with the following configuration parameter:";
    throw new RpcError(-32015, `${problem} ${remedy} "maxSupportedTransactionVersion": ${message.version}`);
  }
  const { result } = landed;
  return {
    blockTime: landed.blockTime,
    meta: {
      ...landed.balances,
      computeUnitsConsumed: result.unitsConsumed,
      costUnits: costUnits(landed, message),
      err: result.err,
      fee: result.fee,
      innerInstructions: result.executed ? result.innerInstructions : null,
      loadedAddresses: landed.keys.loaded,
      logMessages: result.executed ? result.logs : null,
      returnData: result.returnData ?? undefined,
      rewards: [],
      status: statusOf(landed),
    },
    slot: landed.slot,
    transaction:
      encoding === "json"
        ? { message: encodeMessage(message), signatures: signatures.map((each) => bs58.encode(each)) }
        : [encoding === "base64" ? landed.wire : bs58.encode(wire), encoding],
    transactionIndex: landed.index,
    version: maxVersion === undefined ? undefined : message.version,
  };
}

export function statusOf({ result }: Landed): object {
  return result.err ? { Err: result.err } : { Ok: null };
}

/** The memos of a transaction, each after its length in bytes. */
export function memoOf({ wire, keys }: Landed): string | null {
  if (!keys.all.some((key) => MEMO_PROGRAMS.includes(key))) return null;
  const { compiledInstructions } = VersionedTransaction.deserialize(Buffer.from(wire, "base64")).message;
  const memos = compiledInstructions.filter((each) => MEMO_PROGRAMS.includes(keys.all[each.programIdIndex] as string));
  return memos.map(({ data }) => `[${data.length}] ${Buffer.from(data)}`).join("; ") || null;
}

function encodeMessage(message: VersionedMessage): object {
  const lookups = message.addressTableLookups.map((lookup) => ({ ...lookup, accountKey: `${lookup.accountKey}` }));
  return {
    accountKeys: message.staticAccountKeys.map(String),
    addressTableLookups: message.version === "legacy" ? undefined : lookups,
    header: message.header,
    instructions: message.compiledInstructions.map(({ accountKeyIndexes, data, programIdIndex }) => ({
      accounts: accountKeyIndexes,
      data: bs58.encode(data),
      programIdIndex,
      stackHeight: 1,
    })),
    recentBlockhash: message.recentBlockhash,
  };
}

/** What the transaction counts against a block: execution, signatures, write locks, data and loaded 32 KiB pages. */
function costUnits({ result, keys }: Landed, message: VersionedMessage): number {
  const dataBytes = message.compiledInstructions.reduce((sum, { data }) => sum + data.length, 0);
  const pages = Math.ceil(result.loadedAccountsDataSize / 32_768);
  const fixed = 720 * message.header.numRequiredSignatures + 300 * keys.writable.length;
  return result.unitsConsumed + fixed + Math.floor(dataBytes / 4) + 8 * pages;
}

import { createHash } from "node:crypto";
import {
  AddressLookupTableProgram,
  ComputeBudgetProgram,
  type MessageCompiledInstruction,
  PACKET_DATA_SIZE,
  type PublicKey,
  SystemProgram,
  type VersionedMessage,
  VersionedTransaction,
} from "@solana/web3.js";
import bs58 from "bs58";
import type { ReadAccount } from "./account-store.ts";
import { invalidParams, type RpcError, unsupported } from "./rpc-error.ts";

export interface Transaction {
  /** Known to be well formed: LiteSVM aborts the process on bytes that it cannot read. */
  wire: Buffer;
  message: VersionedMessage;
  signature: string;
  messageHash: string;
}

export interface AccountKeys {
  /** In the order that instructions index them: the message's own, then the two lists of `loaded`. */
  all: string[];
  writable: string[];
  loaded: { readonly: string[]; writable: string[] };
}

const RUST_TYPE = "solana_transaction::versioned::VersionedTransaction";
const MAX_ENCODED_CHARS = { base58: 1683, base64: 1644 };
const V1_PREFIX = 0x81;
const LOOKUP_TABLE_HEADER_BYTES = 56;
const ADVANCE_NONCE = Buffer.from([4, 0, 0, 0]);
const SET_UNIT_PRICE = 3;

export function decodeTransaction(text: string, encoding: "base58" | "base64"): Transaction {
  const limit = `(max: encoded/raw ${MAX_ENCODED_CHARS[encoding]}/${PACKET_DATA_SIZE})`;
  if (encoding === "base64" && Buffer.from(text.slice(0, 4), "base64")[0] === V1_PREFIX) {
    throw unsupported("version 1 transactions");
  }
  if (text.length > MAX_ENCODED_CHARS[encoding]) {
    throw invalidParams(`${encoding} encoded ${RUST_TYPE} too large: ${text.length} bytes ${limit}`);
  }
  const bytes = decodeText(text, encoding);
  if (bytes.length > PACKET_DATA_SIZE) {
    throw invalidParams(`decoded ${RUST_TYPE} too large: ${bytes.length} bytes (max: ${PACKET_DATA_SIZE} bytes)`);
  }
  if (bytes[0] === V1_PREFIX) throw unsupported("version 1 transactions");
  let parsed: VersionedTransaction;
  try {
    parsed = VersionedTransaction.deserialize(bytes);
    const again = parsed.serialize();
    if (!bytes.subarray(0, again.length).equals(again)) throw new Error("not in canonical form");
  } catch (error) {
    throw invalidParams(`failed to deserialize ${RUST_TYPE}: ${(error as Error).message}`);
  }
  return checkTransaction(parsed);
}

export function decodeText(text: string, encoding: "base58" | "base64"): Buffer {
  const bytes = encoding === "base64" ? Buffer.from(text, "base64") : Buffer.from(bs58.decodeUnsafe(text) ?? []);
  const valid = encoding === "base64" ? bytes.toString("base64") === text : bytes.length > 0 || text === "";
  if (!valid) throw invalidParams(`invalid ${encoding} encoding`);
  return bytes;
}

export function checkTransaction(parsed: VersionedTransaction): Transaction {
  const { message, signatures } = parsed;
  if (message.version !== "legacy" && message.version !== 0) throw unsupported("version 1 transactions");
  if (!isSane(message)) throw invalidTransaction("Transaction failed to sanitize accounts offsets correctly");
  const [first] = message.compiledInstructions;
  if (first && calls(message, first, SystemProgram.programId) && ADVANCE_NONCE.equals(first.data)) {
    throw unsupported("durable nonces");
  }
  const wire = Buffer.from(parsed.serialize());
  const messageHash = createHash("sha256")
    .update(wire.subarray(1 + 64 * signatures.length))
    .digest("base64");
  return { wire, message, signature: bs58.encode(wire.subarray(1, 65)), messageHash };
}

export function invalidTransaction(cause: string): RpcError {
  return invalidParams(`invalid transaction: ${cause}`);
}

/** Returns the name of a transaction error if a lookup fails. Whether a table is active is for the runtime to say. */
export function resolveKeys(message: VersionedMessage, read: ReadAccount): AccountKeys | string {
  const loaded: AccountKeys["loaded"] = { readonly: [], writable: [] };
  for (const lookup of message.addressTableLookups) {
    const table = read(lookup.accountKey.toBase58());
    if (!table) return "AddressLookupTableNotFound";
    if (table.owner !== AddressLookupTableProgram.programId.toBase58()) return "InvalidAddressLookupTableOwner";
    for (const kind of ["writable", "readonly"] as const) {
      for (const index of lookup[`${kind}Indexes`]) {
        const entry = table.data.subarray(LOOKUP_TABLE_HEADER_BYTES + 32 * index).subarray(0, 32);
        if (entry.length < 32) return "InvalidAddressLookupTableIndex";
        loaded[kind].push(bs58.encode(entry));
      }
    }
  }
  const all = [...message.staticAccountKeys.map(String), ...loaded.writable, ...loaded.readonly];
  return { all, writable: all.filter((_, index) => message.isAccountWritable(index)), loaded };
}

/** The priority fee on offer, in micro-lamports per compute unit. */
export function unitPrice(message: VersionedMessage): number {
  const setting = message.compiledInstructions.find(
    (each) => calls(message, each, ComputeBudgetProgram.programId) && each.data[0] === SET_UNIT_PRICE,
  );
  return setting && setting.data.length >= 9 ? Number(Buffer.from(setting.data).readBigUInt64LE(1)) : 0;
}

function calls(message: VersionedMessage, instruction: MessageCompiledInstruction, program: PublicKey): boolean {
  return message.staticAccountKeys[instruction.programIdIndex]?.equals(program) ?? false;
}

function isSane({ header, staticAccountKeys, addressTableLookups, compiledInstructions }: VersionedMessage): boolean {
  const own = staticAccountKeys.length;
  const loads = addressTableLookups.map((lookup) => lookup.writableIndexes.length + lookup.readonlyIndexes.length);
  const total = loads.reduce((sum, count) => sum + count, own);
  return (
    header.numReadonlySignedAccounts < header.numRequiredSignatures &&
    header.numRequiredSignatures + header.numReadonlyUnsignedAccounts <= own &&
    total <= 256 &&
    !loads.includes(0) &&
    compiledInstructions.every(
      ({ programIdIndex, accountKeyIndexes }) =>
        programIdIndex > 0 && programIdIndex < own && accountKeyIndexes.every((index) => index < total),
    )
  );
}

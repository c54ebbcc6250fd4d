import { ed25519 } from "@noble/curves/ed25519.js";
import { ComputeBudgetProgram, SystemProgram, VersionedTransaction } from "@solana/web3.js";
import bs58 from "bs58";
import { Buffer } from "buffer";
import { toHex } from "../../crypto/bytes.ts";
import { failure } from "../../errors.ts";
import { isRecord } from "../../parsing/json.ts";
import type { ParsedCall, ParsedTransaction } from "../transactions.ts";
import type { SolanaChain } from "./chain.ts";

export const MAX_TRANSACTION_BYTES = 1232;
export const MEMO_PROGRAM = "MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr";

/** Reads base64, signed or not, or a prepared transaction. */
export function readTransaction(value: unknown): VersionedTransaction {
  const text = isRecord(value) ? value.transaction : value;
  const bytes = Buffer.from(typeof text === "string" && /^[A-Za-z\d+/]+={0,2}$/.test(text) ? text : "", "base64");
  if (bytes.length > MAX_TRANSACTION_BYTES) {
    throw failure(
      "invalid_transaction",
      `transaction: ${bytes.length} bytes, and Solana's limit is ${MAX_TRANSACTION_BYTES}`,
    );
  }
  try {
    const transaction = VersionedTransaction.deserialize(bytes);
    const { signatures, message } = transaction;
    if (message.version !== "legacy" && message.version !== 0) throw new Error("another version");
    if (signatures.length > 0 && signatures.length <= message.staticAccountKeys.length) return transaction;
  } catch {
    // Refused below.
  }
  throw failure("invalid_transaction", "transaction: expected a Solana transaction in base64, legacy or v0");
}

/** The first signer whose signature is missing or wrong. */
export function missingSigner({ message, signatures }: VersionedTransaction): string | undefined {
  const bytes = message.serialize();
  const signers = message.staticAccountKeys.slice(0, signatures.length);
  return signers
    .find((key, i) => !ed25519.verify(signatures[i] as Uint8Array, bytes, key.toBytes(), { zip215: false }))
    ?.toBase58();
}

export function signatureOf(transaction: VersionedTransaction): string {
  return bs58.encode(transaction.signatures[0] as Uint8Array);
}

export function parse(chain: SolanaChain, value: unknown): ParsedTransaction {
  const transaction = readTransaction(value);
  const { staticAccountKeys, compiledInstructions } = transaction.message;
  const addressAt = (index: number): string => staticAccountKeys[index]?.toBase58() ?? "(from a lookup table)";
  const calls = compiledInstructions.map(({ programIdIndex, accountKeyIndexes, data }): ParsedCall => {
    const [to, addresses] = [addressAt(programIdIndex), accountKeyIndexes.map(addressAt)];
    const program = chain.programs.find(({ address }) => address === to);
    const decoded = program?.decodeCall(data, addresses) ?? decodeNative(to, Buffer.from(data));
    const accounts = Object.fromEntries(addresses.entries());
    return { to, module: program?.name ?? null, action: null, fields: { data: toHex(data) }, accounts, ...decoded };
  });
  const signed = missingSigner(transaction) === undefined;
  return { from: addressAt(0), signed, hash: signed ? signatureOf(transaction) : null, calls };
}

/** The native instructions that cost the signer lamports. */
function decodeNative(program: string, data: Buffer): Pick<ParsedCall, "action" | "fields"> | undefined {
  if (program === ComputeBudgetProgram.programId.toBase58()) {
    if (data[0] === 2 && data.length === 5)
      return { action: "set-compute-unit-limit", fields: { units: data.readUInt32LE(1) } };
    if (data[0] === 3 && data.length === 9) {
      return { action: "set-compute-unit-price", fields: { microLamports: `${data.readBigUInt64LE(1)}` } };
    }
  }
  if (program === SystemProgram.programId.toBase58() && data.length === 12 && data.readUInt32LE(0) === 2) {
    return { action: "transfer", fields: { lamports: `${data.readBigUInt64LE(4)}` } };
  }
  return undefined;
}

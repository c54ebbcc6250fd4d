import { PACKET_DATA_SIZE, VersionedMessage, VersionedTransaction } from "@solana/web3.js";
import { z } from "zod";
import { accountFormat, encodeAccount } from "../encode-account.ts";
import { type Execution, execute, overlay } from "../execute.ts";
import type { Ledger } from "../ledger.ts";
import { address, atCommitment, inContext, type Method, method, options, slotFor } from "../params.ts";
import { parseInstruction } from "../parse-instruction.ts";
import { invalidParams } from "../rpc-error.ts";
import { BLOCKHASH_LIFETIME, blockHeight } from "../timeline.ts";
import {
  type AccountKeys,
  checkTransaction,
  decodeText,
  decodeTransaction,
  invalidTransaction,
  type Transaction,
} from "../transaction.ts";
import { describeTransactionError } from "../transaction-error.ts";

export const encoding = z.enum(["base58", "base64"]).default("base58");
export const flag = z.boolean().default(false);
const simulating = options({
  ...atCommitment,
  encoding,
  sigVerify: flag,
  replaceRecentBlockhash: flag,
  innerInstructions: flag,
  accounts: z.object({ addresses: z.array(address), encoding: accountFormat.encoding }).optional(),
});

export const simulationMethods: Record<string, Method> = {
  simulateTransaction: method([z.string(), simulating], (ledger, text, config) => {
    let transaction = decodeTransaction(text, config.encoding);
    const slot = slotFor(ledger, config);
    let replacementBlockhash = null;
    if (config.replaceRecentBlockhash) {
      if (config.sigVerify) throw invalidParams("sigVerify may not be used with replaceRecentBlockhash");
      const lastValidBlockHeight = blockHeight(slot) + BLOCKHASH_LIFETIME;
      replacementBlockhash = { blockhash: ledger.timeline.blockhashAt(slot), lastValidBlockHeight };
      transaction.message.recentBlockhash = replacementBlockhash.blockhash;
      transaction = checkTransaction(new VersionedTransaction(transaction.message));
    }
    const execution = simulate(ledger, transaction, slot, config.sigVerify);
    const { keys, result, effect } = execution;
    const inner = result.innerInstructions.map(({ index, instructions }) => ({
      index,
      instructions: instructions.map((instruction) => parseInstruction(instruction, keys.all)),
    }));

    const { addresses, encoding: format = "base64" } = config.accounts ?? {};
    if (format === "binary" || format === "base58") throw invalidParams("base58 encoding not supported");
    if (addresses && addresses.length > keys.all.length) {
      throw invalidParams(`Too many accounts provided; max ${keys.all.length}`);
    }
    const after = effect && !result.err ? overlay(effect.writes, ledger.accountsAt(slot)) : () => null;
    return inContext(slot, {
      ...summary(execution),
      ...effect?.balances(),
      accounts: addresses?.map((key) => encodeAccount(after(key), { encoding: format }, after)) ?? null,
      innerInstructions: config.innerInstructions && result.executed ? inner : null,
      loadedAddresses: keys.loaded,
      replacementBlockhash,
    });
  }),

  getFeeForMessage: method([z.string(), options(atCommitment)], (ledger, text, config) => {
    const slot = slotFor(ledger, config);
    const transaction = unsignedTransaction(decodeText(text, "base64"));
    if (!ledger.timeline.isRecent(transaction.message.recentBlockhash, slot)) return inContext(slot, null);
    return inContext(slot, feeFor(ledger, transaction, slot));
  }),
};

export function simulate(
  ledger: Ledger,
  transaction: Transaction,
  slot: number,
  verifySignatures: boolean,
): Execution & { keys: AccountKeys } {
  const { keys, ...rest } = execute(ledger, transaction, { slot, simulated: true, verifySignatures });
  if (!keys) throw invalidTransaction(describeTransactionError(rest.result.err ?? "SanitizeFailure"));
  return { keys, ...rest };
}

/** The fields that a failed preflight shares with a simulation. */
export function summary({ result, effect }: Execution): object {
  const { err, logs, returnData, unitsConsumed, loadedAccountsDataSize } = result;
  return {
    accounts: null,
    err,
    fee: effect ? result.fee : null,
    innerInstructions: null,
    loadedAccountsDataSize: effect ? loadedAccountsDataSize : 0,
    loadedAddresses: null,
    logs,
    postBalances: null,
    postTokenBalances: null,
    preBalances: null,
    preTokenBalances: null,
    replacementBlockhash: null,
    returnData,
    unitsConsumed,
  };
}

function unsignedTransaction(bytes: Buffer): Transaction {
  let transaction: VersionedTransaction;
  try {
    if (bytes.length > PACKET_DATA_SIZE) throw new Error("too large");
    transaction = new VersionedTransaction(VersionedMessage.deserialize(bytes));
  } catch (error) {
    throw invalidParams(`failed to deserialize the message: ${(error as Error).message}`);
  }
  return checkTransaction(transaction);
}

function feeFor(ledger: Ledger, transaction: Transaction, slot: number): number {
  const read = ledger.accountsAt(slot);
  for (const { accountKey } of transaction.message.addressTableLookups) ledger.runtime.load(`${accountKey}`, read);
  return ledger.runtime.run(transaction.wire, slot, false).result.fee;
}

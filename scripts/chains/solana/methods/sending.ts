import {
  PACKET_DATA_SIZE,
  PublicKey,
  SystemProgram,
  TransactionMessage,
  VersionedMessage,
  VersionedTransaction,
} from "@solana/web3.js";
import { z } from "zod";
import { accountFormat, encodeAccount } from "../encode-account.ts";
import { type Execution, execute, overlay } from "../execute.ts";
import type { Ledger } from "../ledger.ts";
import {
  address,
  atCommitment,
  blockhash,
  commitment,
  inContext,
  type Method,
  method,
  options,
  slotFor,
  unsigned,
} from "../params.ts";
import { parseInstruction } from "../parse-instruction.ts";
import { invalidParams, RpcError } from "../rpc-error.ts";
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

const encoding = z.enum(["base58", "base64"]).default("base58");
const flag = z.boolean().default(false);
const sending = options({
  encoding,
  skipPreflight: flag,
  preflightCommitment: commitment,
  minContextSlot: unsigned.optional(),
  maxRetries: unsigned.optional(),
});
const simulating = options({
  ...atCommitment,
  encoding,
  sigVerify: flag,
  replaceRecentBlockhash: flag,
  innerInstructions: flag,
  accounts: z.object({ addresses: z.array(address), encoding: accountFormat.encoding }).optional(),
});
const airdropping = options({ commitment, recentBlockhash: blockhash.optional() });

export const sendingMethods: Record<string, Method> = {
  sendTransaction: method([z.string(), sending], (ledger, text, config) => {
    const transaction = decodeTransaction(text, config.encoding);
    const { skipPreflight, preflightCommitment, minContextSlot } = config;
    const slot = slotFor(ledger, { commitment: skipPreflight ? "processed" : preflightCommitment, minContextSlot });
    // Lookup tables are resolved even when preflight is skipped.
    if (!skipPreflight || transaction.message.addressTableLookups.length > 0) {
      const execution = simulate(ledger, transaction, slot, !skipPreflight);
      const { err } = execution.result;
      if (err && !skipPreflight) {
        throw new RpcError(
          -32002,
          `Transaction simulation failed: ${describeTransactionError(err)}`,
          summary(execution),
        );
      }
    }
    ledger.submit(transaction);
    return transaction.signature;
  }),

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

  requestAirdrop: method([address, unsigned, airdropping], (ledger, to, lamports, config) => {
    const payerKey = ledger.faucet.publicKey;
    const recentBlockhash = config.recentBlockhash ?? ledger.timeline.blockhashAt(slotFor(ledger, config));
    const instructions = [SystemProgram.transfer({ fromPubkey: payerKey, toPubkey: new PublicKey(to), lamports })];
    const message = new TransactionMessage({ payerKey, recentBlockhash, instructions }).compileToLegacyMessage();
    const signed = new VersionedTransaction(message);
    signed.sign([ledger.faucet]);
    const transaction = checkTransaction(signed);
    ledger.submit(transaction);
    return transaction.signature;
  }),
};

function simulate(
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
function summary({ result, effect }: Execution): object {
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

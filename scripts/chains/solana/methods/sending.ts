import { PublicKey, SystemProgram, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { z } from "zod";
import { address, blockhash, commitment, type Method, method, options, slotFor, unsigned } from "../params.ts";
import { RpcError } from "../rpc-error.ts";
import { checkTransaction, decodeTransaction } from "../transaction.ts";
import { describeTransactionError } from "../transaction-error.ts";
import { encoding, flag, simulate, summary } from "./simulation.ts";

const sending = options({
  encoding,
  skipPreflight: flag,
  preflightCommitment: commitment,
  minContextSlot: unsigned.optional(),
  maxRetries: unsigned.optional(),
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

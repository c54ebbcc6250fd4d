import bs58 from "bs58";
import type { FailedTransactionMetadata, SimulatedTransactionInfo } from "litesvm/dist/internal.js";
import { readTransactionError, type TransactionError } from "./transaction-error.ts";

export interface InnerInstruction {
  accounts: number[];
  /** In base58. */
  data: string;
  programIdIndex: number;
  stackHeight: number;
}

/** What running a transaction gave, apart from its writes, as plain JSON. */
export interface RunResult {
  err: TransactionError | null;
  /** Whether it got as far as its instructions. */
  executed: boolean;
  fee: number;
  logs: string[];
  unitsConsumed: number;
  loadedAccountsDataSize: number;
  innerInstructions: { index: number; instructions: InnerInstruction[] }[];
  returnData: { data: [string, "base64"]; programId: string } | null;
}

/** The result of a transaction that was turned away before it could be charged. */
export function refusedWith(err: TransactionError): RunResult {
  const nothing = { fee: 0, unitsConsumed: 0, loadedAccountsDataSize: 0, returnData: null };
  return { err, executed: false, logs: [], innerInstructions: [], ...nothing };
}

export function readRunResult(outcome: SimulatedTransactionInfo | FailedTransactionMetadata): RunResult {
  const meta = outcome.meta();
  const err = "err" in outcome ? readTransactionError(outcome.toString()) : null;
  // The binding has no getters for these two.
  const [, fee, loadedSize] = /fee: (\d+), loaded_accounts_data_size: (\d+) \}\)$/.exec(meta.toString()) ?? [];
  if (fee === undefined) throw new Error("LiteSVM reported no fee");

  const calls = meta.innerInstructions().map((list, index) => ({
    index,
    instructions: list.map((inner) => {
      const instruction = inner.instruction();
      return {
        accounts: [...instruction.accounts()],
        data: bs58.encode(instruction.data()),
        programIdIndex: instruction.programIdIndex(),
        stackHeight: inner.stackHeight(),
      };
    }),
  }));
  const returned = meta.returnData();
  const data = Buffer.from(returned.data()).toString("base64");
  return {
    err,
    executed: err === null || calls.length > 0,
    fee: Number(fee),
    logs: meta.logs(),
    unitsConsumed: Number(meta.computeUnitsConsumed()),
    loadedAccountsDataSize: Number(loadedSize),
    innerInstructions: calls.filter(({ instructions }) => instructions.length > 0),
    returnData: data ? { data: [data, "base64"], programId: bs58.encode(returned.programId()) } : null,
  };
}

import { SystemProgram } from "@solana/web3.js";
import { failure, type ProofrailError } from "../../errors.ts";
import { isRecord } from "../../parsing/json.ts";
import type { SolanaChain } from "./chain.ts";

/** The system program's error for a payer without the lamports. */
const RESULT_WITH_NEGATIVE_LAMPORTS = 1;

/** Turns a transaction's `err` into an error with a code. */
export function explain(chain: SolanaChain, err: unknown, logs: string[] | null | undefined): ProofrailError {
  const kind = isRecord(err) ? Object.keys(err)[0] : err;
  if (kind === "BlockhashNotFound") {
    return failure("transaction_expired", "the transaction's blockhash has expired; prepare it again");
  }
  const cause = isRecord(err) && Array.isArray(err.InstructionError) ? err.InstructionError[1] : undefined;
  const custom = isRecord(cause) ? cause.Custom : undefined;
  // Error numbers overlap between programs, and `err` does not say whose it is. The runtime's first "failed" line does:
  // a program's own lines start with "Program log:", so it cannot fake one.
  const failed = logs?.map((line) => /^Program (\w{32,44}) failed/.exec(line)?.[1]).find(Boolean);

  const short =
    isRecord(err) && isRecord(err.InsufficientFundsForRent) ? err.InsufficientFundsForRent.account_index : 0;
  if (short !== 0)
    return failure("transaction_failed", "the transaction would leave a recipient with less than its rent", { err });
  const isUnfunded = failed === SystemProgram.programId.toBase58() && custom === RESULT_WITH_NEGATIVE_LAMPORTS;
  if (isUnfunded || ["AccountNotFound", "InsufficientFundsForFee", "InsufficientFundsForRent"].includes(`${kind}`)) {
    return failure("insufficient_funds", "the sender cannot pay for this transaction's fee and rent");
  }
  const program = chain.programs.find(({ address }) => address === failed);
  const blamed = logs?.map((line) => /AnchorError caused by account: (\w+)/.exec(line)?.[1]).findLast(Boolean);
  const revert = typeof custom === "number" ? program?.decodeRevert(custom, blamed) : undefined;
  if (revert) return revert;
  if (cause === undefined)
    return failure("transaction_rejected", `the node refused the transaction: ${JSON.stringify(err)}`);
  const anchorName = logs?.map((line) => /Error Code: (\w{1,64})\./.exec(line)?.[1]).find(Boolean);
  return failure("transaction_failed", `the transaction fails with ${anchorName ?? JSON.stringify(cause)}`, {
    err,
    logs,
  });
}

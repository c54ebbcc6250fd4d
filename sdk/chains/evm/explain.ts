import { failure } from "../../errors.ts";
import { isRecord } from "../../parsing/json.ts";
import { RpcError } from "../rpc.ts";
import type { EvmChain } from "./chain.ts";

/**
 * Turns a node's refusal of a call or a transaction into an error with a code. Other errors pass through.
 * @param to The contract that was called. An app's error can have the selector of one of ours.
 */
export function explain(chain: EvmChain, error: unknown, to?: string | null): unknown {
  if (!(error instanceof RpcError)) return error;
  // Some nodes wrap the revert's bytes in an object.
  const data = isRecord(error.data) ? error.data.data : error.data;
  const called = chain.contracts.filter(({ address }) => address.toLowerCase() === to?.toLowerCase());
  const isApp = ({ name }: { name: string }): boolean => chain.modules[name]?.isApp === true;
  const suspects = [...called.filter(isApp), ...chain.contracts.filter((it) => !isApp(it) || called.every(isApp))];
  const reverts = typeof data === "string" ? suspects.flatMap((it) => it.decodeRevert(data) ?? []) : [];
  // A library's error in one contract can have the selector of another module's own.
  const revert = reverts.find(({ code }) => code !== "transaction_failed") ?? reverts[0];
  if (revert) return revert;
  if (/insufficient funds|out ?of ?funds/i.test(error.message)) {
    return failure("insufficient_funds", "the sender cannot pay for this transaction's gas and value");
  }
  if (/revert|out ?of ?gas|EVM error/i.test(error.message)) {
    return failure("transaction_failed", `the transaction fails: ${error.message}`);
  }
  return failure("transaction_rejected", `the node refused the transaction: ${error.message}`);
}

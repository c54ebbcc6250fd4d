import { Transaction } from "ethers";
import { failure } from "../../errors.ts";
import { isRecord } from "../../parsing/json.ts";
import type { ParsedTransaction } from "../transactions.ts";
import type { EvmChain } from "./chain.ts";

/** Reads 0x-hex, signed or not, or a prepared transaction. */
export function readTransaction(value: unknown): { transaction: Transaction; from: string | null } {
  try {
    if (typeof value === "string") {
      const transaction = Transaction.from(value);
      return { transaction, from: transaction.from };
    }
    if (!isRecord(value) || typeof value.to !== "string") throw new Error();
    const { to, data, value: wei, chainId, gasLimit } = value as Record<string, string>;
    return { transaction: Transaction.from({ to, data, value: wei, chainId, gasLimit }), from: null };
  } catch {
    throw failure("invalid_transaction", "transaction: expected an EVM transaction in 0x-hex");
  }
}

export function parse(chain: EvmChain, value: unknown): ParsedTransaction {
  const { transaction, from } = readTransaction(value);
  const { to, data, authorizationList } = transaction;
  const contract = chain.contracts.find(({ address }) => address === to);
  const call = contract?.decodeCall(data) ?? { action: null, fields: { data } };
  // An EIP-7702 authorisation hands its signer's account to other code, which no one should miss.
  const delegations = (authorizationList ?? []).map(({ address }) => ({
    to: address,
    module: null,
    action: "delegate-account",
    fields: {},
  }));
  return {
    from,
    signed: transaction.isSigned(),
    hash: transaction.hash,
    chainId: `${transaction.chainId}`,
    calls: [...delegations, { to, module: contract?.name ?? null, ...call, value: `${transaction.value}` }],
  };
}

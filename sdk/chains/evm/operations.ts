// A smart account's call is one operation in a transaction of someone else's, which succeeds even if the call fails.
import { AbiCoder, dataSlice, getAddress, Interface, ParamType, type Result } from "ethers";
import type { TransactionStatus } from "../transactions.ts";
import type { EvmLog } from "./contract.ts";
import { checkInflation } from "./inflation.ts";

/** ERC-4337's, from 0.6 to 0.9. */
export const ENTRY_POINTS: readonly string[] = [
  "0x5FF137D4b0FDCD49DcA30c7CF57E578a026d2789",
  "0x0000000071727De22E5E9d8BAf0edAc6f37da032",
  "0x4337084D9E255Ff0702461CF8895CE9E3b5Ff108",
  "0x433709009B8330FDa32311DF1C2AFA402eD8D009",
];

const abi = new Interface([
  "event BeforeExecution()",
  "event UserOperationRevertReason(bytes32 indexed id, address indexed sender, uint256 nonce, bytes reason)",
  "event UserOperationEvent(bytes32 indexed id, address indexed sender, address indexed paymaster, uint256 nonce, bool success, uint256 fee, uint256 gas)",
  "event ExecutionSuccess(bytes32 id, uint256 payment)",
  "event ExecutionFailure(bytes32 id, uint256 payment)",
]);
const topicOf = (name: string): string => abi.getEvent(name)?.topicHash as string;

export const USER_OPERATION: string = topicOf("UserOperationEvent");
export const SAFE_EXECUTIONS: string[] = [topicOf("ExecutionSuccess"), topicOf("ExecutionFailure")];

export interface Operation {
  /** Its userOpHash, or its safeTxHash. */
  id: string;
  isSuccess: boolean;
  logs: EvmLog[];
  /** These only under ERC-4337. */
  nonce?: bigint;
  cost?: TransactionStatus["cost"];
  revert?: string;
}

/**
 * Those of one account, in order.
 * @param called The transaction's target. Any contract can emit a look-alike, so it counts as an entry point only
 * where neither a known one nor the account itself tells of an operation.
 */
export function operationsOf(account: string, logs: EvmLog[], called: string | null): Operation[] {
  const kinds = [
    userOperations(account, logs, ENTRY_POINTS),
    safeExecutions(account, logs),
    userOperations(account, logs, called ? [getAddress(called)] : []),
  ];
  return kinds.find((found) => found.length > 0) ?? [];
}

function userOperations(account: string, logs: EvmLog[], entryPoints: readonly string[]): Operation[] {
  const found: Operation[] = [];
  let start = 0;
  let revert: string | undefined;
  for (const [i, log] of logs.entries()) {
    const { name, args } = (entryPoints.includes(getAddress(log.address)) && eventIn(log)) || {};
    if (name === "UserOperationRevertReason") revert = args?.reason;
    if (name === "UserOperationEvent" && args?.sender === account) {
      const cost = { units: Number(args.gas), unit: "gas", fee: `${args.fee}` } as const;
      found.push({ id: args.id, isSuccess: args.success, logs: logs.slice(start, i), nonce: args.nonce, cost, revert });
    }
    if (name === "UserOperationEvent" || name === "BeforeExecution") {
      start = i + 1;
      revert = undefined;
    }
  }
  return found;
}

function eventIn(log: EvmLog): { name: string; args: Result } | null {
  try {
    return abi.parseLog(log);
  } catch {
    return null;
  }
}

/** A Safe marks only an execution's end, so its logs are those since the last end, of whichever Safe. */
function safeExecutions(account: string, logs: EvmLog[]): Operation[] {
  const found: Operation[] = [];
  let start = 0;
  for (const [i, log] of logs.entries()) {
    if (!SAFE_EXECUTIONS.includes(`${log.topics[0]}`)) continue;
    const isSuccess = log.topics[0] === SAFE_EXECUTIONS[0];
    if (getAddress(log.address) === account)
      found.push({ id: operationIdIn(log), isSuccess, logs: logs.slice(start, i) });
    start = i + 1;
  }
  return found;
}

/** Of the event that ends it. A Safe before 1.4 does not index it. */
export function operationIdIn({ topics, data }: EvmLog): string {
  return topics[1] ?? data.slice(0, 66);
}

/** Of a `UserOperationEvent`. */
export function operationNonceIn({ data }: EvmLog): bigint {
  return BigInt(data.slice(0, 66));
}

/** The nonces of the account's operations whose calldata holds `data`. @param input Of a call of `handleOps`. */
export function noncesCalling(account: string, data: string, input: string): bigint[] {
  try {
    // Every version's operation begins with these fields.
    const types = [ParamType.from("(address, uint256, bytes, bytes)[]")];
    const encoded = dataSlice(input, 4);
    checkInflation(types, encoded);
    const [all] = AbiCoder.defaultAbiCoder().decode(types, encoded);
    return (all as [string, bigint, string, string][])
      .filter(([sender, , , callData]) => sender === account && callData.includes(data.slice(2)))
      .map(([, nonce]) => nonce);
  } catch {
    return [];
  }
}

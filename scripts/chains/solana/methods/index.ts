import type { Dispatch } from "../json-rpc.ts";
import type { Ledger } from "../ledger.ts";
import { RpcError, unsupported } from "../rpc-error.ts";
import { accountMethods } from "./accounts.ts";
import { clusterMethods } from "./cluster.ts";
import { historyMethods } from "./history.ts";
import { sendingMethods } from "./sending.ts";
import { simulationMethods } from "./simulation.ts";

const METHODS = new Map(
  Object.entries({ ...accountMethods, ...clusterMethods, ...historyMethods, ...sendingMethods, ...simulationMethods }),
);

/** What only a real node answers. Refusing these by name tells a gap here from a misspelling. */
const REAL_NODE_ONLY = `getBlock getBlockCommitment getBlockProduction getBlocks getBlocksWithLimit getClusterNodes
  getEpochSchedule getHighestSnapshotSlot getIdentity getInflationGovernor getInflationRate getInflationReward
  getLargestAccounts getLeaderSchedule getMaxRetransmitSlot getMaxShredInsertSlot getRecentPerformanceSamples
  getSlotLeader getSlotLeaders getStakeMinimumDelegation getSupply getTokenAccountsByDelegate getTokenLargestAccounts
  getTransactionCount getVoteAccounts minimumLedgerSlot blockSubscribe programSubscribe rootSubscribe
  slotsUpdatesSubscribe voteSubscribe`.split(/\s+/);

export function httpMethods(ledger: Ledger): Dispatch {
  return (name, params) => {
    const run = METHODS.get(name);
    if (!run) throw methodNotFound(name);
    return run(ledger, params);
  };
}

export function methodNotFound(name: string): RpcError {
  return REAL_NODE_ONLY.includes(name) ? unsupported(name, -32601) : new RpcError(-32601, "Method not found");
}

import {
  API_VERSION,
  atCommitment,
  blockhash,
  inContext,
  type Method,
  method,
  options,
  slotFor,
  unsigned,
} from "../params.ts";
import { RpcError } from "../rpc-error.ts";
import { BLOCKHASH_LIFETIME, blockHeight, GENESIS_SLOT, SLOTS_PER_EPOCH } from "../timeline.ts";

const CENTURY_SECONDS = 100 * 365 * 86_400;
const at = options(atCommitment);

export const clusterMethods: Record<string, Method> = {
  getHealth: method([], () => "ok"),
  // LiteSVM's set of features has no identifier.
  getVersion: method([], () => ({ "feature-set": 0, "solana-core": API_VERSION })),
  getGenesisHash: method([], (ledger) => ledger.timeline.genesisHash),
  getFirstAvailableBlock: method([], () => GENESIS_SLOT),
  getSlot: method([at], slotFor),
  getBlockHeight: method([at], (ledger, config) => blockHeight(slotFor(ledger, config))),

  getEpochInfo: method([at], (ledger, config) => {
    const slot = slotFor(ledger, config);
    let transactionCount = ledger.history.count;
    for (let later = ledger.timeline.tip; later > slot; later--)
      transactionCount -= ledger.history.inSlot(later).length;
    return {
      absoluteSlot: slot,
      blockHeight: blockHeight(slot),
      epoch: Math.floor(slot / SLOTS_PER_EPOCH),
      slotIndex: slot % SLOTS_PER_EPOCH,
      slotsInEpoch: SLOTS_PER_EPOCH,
      transactionCount,
    };
  }),

  getBlockTime: method([unsigned], ({ timeline }, slot) => {
    if (slot > timeline.tip) throw new RpcError(-32004, `Block not available for slot ${slot}`);
    if (slot < GENESIS_SLOT) {
      const message = `Block ${slot} cleaned up, does not exist on node. First available block: ${GENESIS_SLOT}`;
      throw new RpcError(-32001, message);
    }
    return timeline.timeAt(slot);
  }),

  getLatestBlockhash: method([at], (ledger, config) => {
    const slot = slotFor(ledger, config);
    const lastValidBlockHeight = blockHeight(slot) + BLOCKHASH_LIFETIME;
    return inContext(slot, { blockhash: ledger.timeline.blockhashAt(slot), lastValidBlockHeight });
  }),

  isBlockhashValid: method([blockhash, at], (ledger, hash, config) => {
    const slot = slotFor(ledger, config);
    return inContext(slot, ledger.timeline.isRecent(hash, slot));
  }),

  /** No real node has this: it is the counterpart of `evm_increaseTime`. */
  localnet_advanceTime: method([unsigned.max(CENTURY_SECONDS)], (ledger, seconds) => ledger.advanceClock(seconds)),
};

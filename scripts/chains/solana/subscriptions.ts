import { z } from "zod";
import { isSameAccount, NO_ACCOUNT } from "./account-store.ts";
import { accountFormat, encodeAccount } from "./encode-account.ts";
import { STATUS_CACHE_SLOTS } from "./history.ts";
import { address, commitment, type Method, method, options, signature } from "./params.ts";
import { unsupported } from "./rpc-error.ts";

export interface Subscription {
  /** Called once after each block; returns what to notify. */
  poll(): unknown[];
  /** Whether its first notification ends it. */
  once?: boolean;
}

const logsFilter = z.union([z.enum(["all", "allWithVotes"]), z.object({ mentions: z.tuple([address]) })]);
const awaiting = options({ commitment, enableReceivedNotification: z.boolean().optional() });

/** By kind: `slot` is made by `slotSubscribe`, sends `slotNotification` and ends with `slotUnsubscribe`. */
export const SUBSCRIPTIONS: ReadonlyMap<string, Method<Subscription>> = new Map(
  Object.entries<Method<Subscription>>({
    slot: method([], ({ timeline }) => ({
      poll: () => [{ parent: timeline.tip - 1, root: timeline.slotAt("finalized"), slot: timeline.tip }],
    })),

    signature: method([signature, awaiting], ({ history, timeline }, wanted, config) => {
      if (config.enableReceivedNotification) throw unsupported("enableReceivedNotification");
      return {
        once: true,
        poll() {
          const slot = timeline.slotAt(config.commitment);
          const landed = history.find(wanted, slot);
          if (!landed || landed.slot < timeline.slotAt("finalized") - STATUS_CACHE_SLOTS) return [];
          return [{ context: { slot }, value: { err: landed.result.err } }];
        },
      };
    }),

    account: method([address, options({ commitment, ...accountFormat })], (ledger, key, config) => {
      const initial = ledger.accountsAt(ledger.timeline.slotAt(config.commitment));
      let last = initial(key);
      // An encoding that cannot be given is refused now, while there is a request to answer.
      encodeAccount(last ?? NO_ACCOUNT, config, initial);
      return {
        poll() {
          const slot = ledger.timeline.slotAt(config.commitment);
          const read = ledger.accountsAt(slot);
          const account = read(key);
          if (isSameAccount(account, last)) return [];
          last = account;
          return [{ context: { slot }, value: encodeAccount(account ?? NO_ACCOUNT, config, read) }];
        },
      };
    }),

    logs: method([logsFilter, options({ commitment })], ({ history, timeline }, filter, config) => ({
      poll() {
        const slot = timeline.slotAt(config.commitment);
        return history
          .inSlot(slot)
          .filter(({ keys }) => typeof filter === "string" || keys.all.includes(filter.mentions[0]))
          .map(({ signature, result: { err, logs } }) => ({ context: { slot }, value: { signature, err, logs } }));
      },
    })),
  }),
);

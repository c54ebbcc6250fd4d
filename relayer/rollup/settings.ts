import { z } from "zod";
import { integer, seconds } from "../../host/setting-fields.ts";
import { amountField } from "../../sdk/tokens/amount.ts";
import type { SettingsOf } from "../settings/core.ts";

export function rollupSettings() {
  return {
    sequencer: z
      .strictObject({
        sealSeconds: seconds(10, 0),
        maxPending: integer(1, 10_000).default(200),
        maxPendingPerAccount: integer(1, 10_000).default(16),
        leaseSeconds: seconds(15, 1),
        /** By network. By default as much as its `dailyBudget`, and beside that. */
        dailyBudgets: z.record(z.string(), amountField("For the batches of all its rollups")).default({}),
      })
      .prefault({}),
  };
}

declare module "../settings/core.ts" {
  interface ModuleSettings extends SettingsOf<typeof rollupSettings> {}
}

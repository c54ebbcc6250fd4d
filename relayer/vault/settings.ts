import { z } from "zod";
import { integer, seconds } from "../../host/setting-fields.ts";
import type { SettingsOf } from "../settings/core.ts";

export function vaultSettings() {
  return {
    reconciliation: z
      .strictObject({
        intervalSeconds: seconds(60, 0.1, 604_800),
        keepDays: integer(1, 36_500).default(30),
      })
      .prefault({}),
  };
}

declare module "../settings/core.ts" {
  interface ModuleSettings extends SettingsOf<typeof vaultSettings> {}
}

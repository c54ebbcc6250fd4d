import { z } from "zod";
import { integer, seconds } from "../../host/setting-fields.ts";
import type { SettingsOf } from "../settings/core.ts";

export function policySettings() {
  return {
    policies: z
      .strictObject({
        maxPerCaller: integer(0).default(100),
        maxConstraints: integer(1, 250_000).default(50_000),
        compileSeconds: seconds(600, 0.001, 7200),
      })
      .prefault({}),
  };
}

declare module "../settings/core.ts" {
  interface ModuleSettings extends SettingsOf<typeof policySettings> {}
}

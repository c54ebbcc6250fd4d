import { z } from "zod";
import { httpUrl } from "../../host/setting-fields.ts";
import type { SettingsOf } from "../settings/core.ts";

export function orderbookSettings() {
  return {
    /** Shown to callers. The relayer never calls one. */
    attestors: z.array(httpUrl).max(100).default([]),
  };
}

declare module "../settings/core.ts" {
  interface ModuleSettings extends SettingsOf<typeof orderbookSettings> {}
}

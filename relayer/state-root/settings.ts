import { z } from "zod";
import { httpUrl, seconds, secretField } from "../../host/setting-fields.ts";
import { keySetting } from "../../host/signing/key-setting.ts";
import type { SettingsOf, SettingsSource } from "../settings/core.ts";

export function stateRootSettings({ folder, environment }: SettingsSource) {
  const secret = secretField(environment);
  return {
    validator: z
      .strictObject({
        key: keySetting(folder, environment).optional(),
        peers: z
          .array(z.strictObject({ url: httpUrl, apiKey: secret.optional() }))
          .max(20)
          .default([]),
        timeoutSeconds: seconds(10, 0.05, 120),
      })
      .prefault({}),
  };
}

declare module "../settings/core.ts" {
  interface ModuleSettings extends SettingsOf<typeof stateRootSettings> {}
}

import { z } from "zod";
import { httpUrl, seconds, secretField } from "../../host/setting-fields.ts";
import { parsedBy } from "../../sdk/parsing/schema.ts";
import { validatorAddress } from "../../sdk/state-root/messages.ts";
import type { SettingsOf, SettingsSource } from "../settings/core.ts";

function readValidatorKey(value: unknown): string {
  validatorAddress(value as string);
  return value as string;
}

export function stateRootSettings({ environment }: SettingsSource) {
  const secret = secretField(environment);
  return {
    validator: z
      .strictObject({
        key: secret.pipe(parsedBy<string, string>(readValidatorKey, {})).optional(),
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

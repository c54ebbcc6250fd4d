import type { RelayerModule } from "../module.ts";
import { credentialService } from "./service.ts";
import { credentialSettings } from "./settings.ts";

export const credential: RelayerModule = {
  services: [[credentialService, "api"]],
  settings: credentialSettings,
  scopes: ["issue", "verify"],
};

import type { RelayerModule } from "../module.ts";
import { policyService } from "./service.ts";
import { policySettings } from "./settings.ts";

export const policy: RelayerModule = {
  services: [[policyService, "api", "prover"]],
  settings: policySettings,
  scopes: ["policy"],
};

import type { RelayerModule } from "../module.ts";
import { vaultAnswers } from "./answers.ts";
import { vaultProjection } from "./projection.ts";
import { reconciliationService } from "./service.ts";
import { vaultSettings } from "./settings.ts";

export const vault: RelayerModule = {
  services: [[reconciliationService, "indexer"]],
  projection: vaultProjection,
  answers: vaultAnswers,
  settings: vaultSettings,
};

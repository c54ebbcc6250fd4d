import type { RelayerModule } from "../module.ts";
import { rollupAnswers } from "./answers.ts";
import { rollupProjection } from "./projection.ts";
import { rollupService } from "./service.ts";
import { rollupSettings } from "./settings.ts";

export const rollup: RelayerModule = {
  services: [[rollupService, "api", "sender"]],
  projection: rollupProjection,
  answers: rollupAnswers,
  settings: rollupSettings,
  scopes: ["sequence"],
};

import type { RelayerModule } from "../module.ts";
import { stateRootRoutes } from "./routes.ts";
import { stateRootSettings } from "./settings.ts";

export const stateRoot: RelayerModule = {
  services: [[(context) => ({ routes: stateRootRoutes(context) }), "api"]],
  settings: stateRootSettings,
  scopes: ["validate"],
};

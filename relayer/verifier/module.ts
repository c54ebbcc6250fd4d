import type { RelayerModule } from "../module.ts";
import { verifiersRoute } from "./generate.ts";
import { verifyRoute } from "./verify.ts";

export const verifier: RelayerModule = {
  services: [[() => ({ routes: [verifyRoute, verifiersRoute] }), "api"]],
};

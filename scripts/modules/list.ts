import type { ModuleName } from "../../sdk/modules/names.ts";
import { credential } from "./credential.ts";
import type { DeployerModule } from "./module.ts";
import { orderbook } from "./orderbook.ts";
import { policy } from "./policy.ts";
import { rollup } from "./rollup.ts";
import { stateRoot } from "./state-root.ts";
import { vault } from "./vault.ts";
import { verifier } from "./verifier.ts";

/** They are deployed in this order, each after those that it needs. */
export const deployerModules: Readonly<Record<string, DeployerModule>> = {
  verifier,
  vault,
  credential,
  policy,
  orderbook,
  "state-root": stateRoot,
  rollup,
} satisfies Record<ModuleName, DeployerModule>;

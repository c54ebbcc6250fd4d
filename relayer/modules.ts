import type { ModuleName } from "../sdk/modules/names.ts";
import { CORE_SCOPES, type Scope } from "./access/scopes.ts";
import { credential } from "./credential/module.ts";
import { feedProjection } from "./feed/projection.ts";
import type { Projection } from "./indexer/projection.ts";
import type { RelayerModule } from "./module.ts";
import { orderbook } from "./orderbook/module.ts";
import { policy } from "./policy/module.ts";
import { rollup } from "./rollup/module.ts";
import { stateRoot } from "./state-root/module.ts";
import { vault } from "./vault/module.ts";
import { verifier } from "./verifier/module.ts";

export const relayerModules: Readonly<Record<string, RelayerModule>> = {
  verifier,
  vault,
  orderbook,
  "state-root": stateRoot,
  rollup,
  credential,
  policy,
} satisfies Record<ModuleName, RelayerModule>;

const all = Object.values(relayerModules);

export const SCOPES: readonly Scope[] = [...CORE_SCOPES, ...all.flatMap(({ scopes = [] }) => scopes)];

/** Applied in this order, and undone in the reverse. */
export const projections: Projection[] = [feedProjection, ...all.flatMap(({ projection }) => projection ?? [])];

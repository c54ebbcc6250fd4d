import type { Listener } from "../host/http/listener.ts";
import type { RelayerContext } from "./context.ts";
import type { Route } from "./http/route.ts";
import type { Role } from "./settings/roles.ts";

/** `down` makes /health answer 503; `degraded` only shows there. */
export interface HealthPart {
  status: "ok" | "degraded" | "down";
  reason?: string;
  [detail: string]: unknown;
}

export interface RunningService {
  /** Served only in the `api` role. */
  routes?: Route[];
  /** Its parts of /health, by name. */
  health?(): Record<string, HealthPart> | Promise<Record<string, HealthPart>>;
  /** Called while the indexers, the queue and the database are still there. */
  stop?(): unknown;
}

export type Service = (context: RelayerContext, listener: Listener) => RunningService | Promise<RunningService>;

/** It runs in a process that has one of these roles. */
export type ServiceInRoles = readonly [Service, ...Role[]];

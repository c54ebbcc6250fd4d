import type { Context } from "./context.ts";
import type { Listener } from "./http/listener.ts";
import type { Route } from "./http/route.ts";

/** `down` makes /health answer 503; `degraded` only shows there. */
export interface HealthPart {
  status: "ok" | "degraded" | "down";
  reason?: string;
  [detail: string]: unknown;
}

export interface RunningService {
  routes?: Route[];
  /** Its parts of /health, by name. */
  health?(): Record<string, HealthPart> | Promise<Record<string, HealthPart>>;
  /** Called while the indexers and the database are still there, and before the listener closes. */
  stop?(): unknown;
}

export type Service = (context: Context, listener: Listener) => RunningService | Promise<RunningService>;

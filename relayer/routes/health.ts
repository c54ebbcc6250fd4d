import { setTimeout as sleep } from "node:timers/promises";
import { Gauge } from "prom-client";
import { z } from "zod";
import type { Context } from "../context.ts";
import type { Database } from "../database/database.ts";
import type { Route } from "../http/route.ts";
import { indexHealthSchema } from "../indexer/monitor.ts";
import type { Network } from "../network.ts";
import type { HealthPart, RunningService } from "../service.ts";

const DATABASE_WAIT_MS = 5000;

const status = z.enum(["ok", "degraded", "down"]);
const partSchema = z.looseObject({ status, reason: z.string().optional() });
const networkSchema = partSchema.extend({ head: z.int().optional(), indexer: indexHealthSchema });
const healthSchema = z
  .object({ status, networks: z.record(z.string(), networkSchema), database: partSchema })
  .catchall(partSchema);

/** Also shows each part as a metric, so that one alert covers all that /health can say. */
export function healthRoute({ networks, database, registry }: Context, services: RunningService[]): Route {
  async function check(): Promise<Record<"byNetwork" | "parts", Record<string, HealthPart>>> {
    const [byNetwork, stored, others] = await Promise.all([
      Promise.all([...networks].map(async ([name, network]) => [name, await checkNetwork(network)] as const)),
      checkDatabase(database),
      Promise.all(services.map(checkService)),
    ]);
    return { byNetwork: Object.fromEntries(byNetwork), parts: Object.assign({ database: stored }, ...others) };
  }
  new Gauge({
    name: "proofrail_health",
    help: "0 if a part of /health is ok, 1 if it is degraded, and 2 if it is down",
    labelNames: ["part"],
    registers: [registry],
    async collect() {
      const { byNetwork, parts } = await check();
      const named = Object.entries(byNetwork).map(([name, it]) => [`networks.${name}`, it] as const);
      this.reset();
      for (const [part, it] of [...named, ...Object.entries(parts)])
        this.set({ part }, status.options.indexOf(it.status));
    },
  });
  return {
    method: "get",
    path: "/health",
    operationId: "health",
    tag: "relayer",
    summary: "The state of each part. The status is 503 if one is down",
    isProbe: true,
    output: healthSchema,
    async handle() {
      const { byNetwork, parts } = await check();
      const all = [...Object.values(byNetwork), ...Object.values(parts)];
      const worst = status.options.findLast((level) => all.some((part) => part.status === level));
      return { status: worst, networks: byNetwork, ...parts };
    },
    statusOf: (health) => ((health as HealthPart).status === "down" ? 503 : 200),
  };
}

async function checkNetwork({ node, indexer }: Network): Promise<HealthPart> {
  const state = await node.state();
  if ("reason" in state)
    return { status: "down", reason: state.reason, indexer: { ...indexer.health(), lag: undefined } };
  const index = indexer.health(state.head);
  const head = Math.max(state.head, (index.block ?? 0) + (index.lag ?? 0));
  return { status: index.status, head, indexer: index };
}

async function checkDatabase(database: Database): Promise<HealthPart> {
  const answer = database.query("select").catch(() => undefined);
  const rows = await Promise.race([answer, sleep(DATABASE_WAIT_MS, undefined, { ref: false })]);
  return rows ? { status: "ok" } : { status: "down", reason: "it does not answer" };
}

/** A service that cannot tell, as when the database is down, must not hide the other parts. */
async function checkService(service: RunningService, place: number): Promise<Record<string, HealthPart>> {
  try {
    return (await service.health?.()) ?? {};
  } catch {
    return { [`service${place}`]: { status: "degraded", reason: "its state cannot be read" } };
  }
}

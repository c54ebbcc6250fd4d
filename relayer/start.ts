import { collectDefaultMetrics } from "prom-client";
import type { Config } from "./config.ts";
import { type Context, openContext } from "./context.ts";
import type { Database } from "./database/database.ts";
import { createApp } from "./http/app.ts";
import type { Listener } from "./http/listener.ts";
import { closeNetworks } from "./network.ts";
import { healthRoute } from "./routes/health.ts";
import type { RunningService } from "./service.ts";
import { services } from "./services.ts";

export interface Relayer {
  context: Context;
  /** Closes the listener too. The database is left to whoever opened it. */
  stop(): Promise<void>;
}

/** Serves the relayer on a port already taken. */
export async function startRelayer(listener: Listener, config: Config, database: Database): Promise<Relayer> {
  const context = await openContext(config, database);
  const { log, registry, networks } = context;
  const running: RunningService[] = [];
  const stop = async (): Promise<void> => {
    for (const service of running.splice(0).reverse()) {
      try {
        await service.stop?.();
      } catch (error) {
        log.error({ err: error }, "a service failed to stop");
      }
    }
    // Requests under way may be waiting for the index.
    await listener.close();
    await closeNetworks(networks);
  };
  try {
    collectDefaultMetrics({ register: registry });
    for (const service of services) running.push(await service(context, listener));
    const routes = [healthRoute(context, running), ...running.flatMap((service) => service.routes ?? [])];
    listener.serve(createApp(routes, config, log, registry));
    return { context, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

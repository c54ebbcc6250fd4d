import { dirname } from "node:path";
import type { Listener } from "../host/http/listener.ts";
import type { RelayerContext } from "./context.ts";
import type { Storage } from "./database/database.ts";
import { createApp } from "./http/app.ts";
import { Queue } from "./jobs/queue.ts";
import { closeNetworks } from "./network.ts";
import { openContext } from "./open-context.ts";
import { addProcessMetrics } from "./process-metrics.ts";
import { healthRoute } from "./routes/health.ts";
import { openSealer } from "./secret/open.ts";
import type { RunningService } from "./service.ts";
import { services } from "./services.ts";
import type { Config } from "./settings/core.ts";

const NEW_SECRET = "no `secret` is set, so the database is sealed with a new one in this file; keep it, and back it up";

export interface Relayer {
  context: RelayerContext;
  /** Finishes the work in hand, and closes the listener. The database is left to whoever opened it. */
  stop(): Promise<void>;
}

/** Serves the relayer on a port already taken, which it gives up if it cannot start. */
export async function startRelayer(listener: Listener, config: Config, database: Storage): Promise<Relayer> {
  const shared = await openContext(config, database).catch(async (error) => {
    await listener.close();
    throw error;
  });
  const { log, registry, networks } = shared;
  const running: RunningService[] = [];
  let queue: Queue | undefined;
  const stop = async (): Promise<void> => {
    const stopping = running.splice(0).map(async (service) => service.stop?.());
    // Requests under way may be waiting for the index, or adding a job.
    for (const outcome of await Promise.allSettled([...stopping, listener.close()]))
      if (outcome.status === "rejected") log.error({ err: outcome.reason }, "a service failed to stop");
    await Promise.all([closeNetworks(networks), queue?.stop()]);
  };
  try {
    addProcessMetrics(registry);
    const sealer = await openSealer(database, config.secret, () =>
      // Beside PGlite's own folder it is kept as a matter of course.
      log[config.databaseUrl ? "warn" : "debug"]({ file: database.secretFile }, NEW_SECRET),
    );
    queue = await Queue.open(database, log);
    const context = { ...shared, queue, sealer, dataDir: dirname(database.secretFile) };
    for (const [service, ...roles] of services)
      if (roles.some((role) => config.roles.includes(role))) running.push(await service(context, listener));
    const routes = config.roles.includes("api") ? running.flatMap((service) => service.routes ?? []) : [];
    listener.serve(createApp([healthRoute(context, running), ...routes], context));
    return { context, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

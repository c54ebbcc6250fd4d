import { destination, pino } from "pino";
import { collectDefaultMetrics, Registry } from "prom-client";
import type { Config } from "./config.ts";
import { createApp } from "./http/app.ts";
import type { Listener } from "./http/listener.ts";
import { openNetworks } from "./network.ts";
import { healthRoute } from "./routes/health.ts";
import { moduleRoutes } from "./routes/modules.ts";
import { networkRoutes } from "./routes/networks.ts";
import { verifyRoute } from "./routes/proofs.ts";
import { transactionRoutes } from "./routes/transactions.ts";

/** Serves the relayer on a port already taken. It stops when the listener is closed. */
export async function startRelayer(listener: Listener, config: Config): Promise<void> {
  const log = pino({ level: config.logLevel }, destination({ dest: 2, sync: true }));
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const networks = await openNetworks(config.networks);
  const routes = [
    healthRoute(networks),
    ...networkRoutes(networks),
    ...moduleRoutes(networks),
    ...transactionRoutes(networks),
    verifyRoute,
  ];
  listener.serve(createApp(routes, config, log, registry));
}

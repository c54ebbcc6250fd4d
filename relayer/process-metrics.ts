import { collectDefaultMetrics, type Metric, Registry } from "prom-client";

let shared: Registry | undefined;

/** Their timer and observer cannot be stopped, so the relayers of one process share one set. */
export function addProcessMetrics(registry: Registry): void {
  if (!shared) {
    shared = new Registry();
    collectDefaultMetrics({ register: shared });
  }
  for (const { name } of shared.getMetricsAsArray()) registry.registerMetric(shared.getSingleMetric(name) as Metric);
}

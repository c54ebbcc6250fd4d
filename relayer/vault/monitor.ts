import { Counter, Gauge, type Registry } from "prom-client";
import type { HealthPart } from "../service.ts";
import type { Report } from "./reconcile.ts";

/** A single run may fail for a reorg, or while the index catches up. */
const TOLERATED_FAILURES = 2;

export interface Standing {
  report: Report | null;
  failures: number;
}

/** Shows each network's last reconciliation, whichever relayer ran it. Only the manifest's tokens become labels. */
export class ReconciliationMonitor {
  readonly #standings = new Map<string, Standing>();
  readonly #gauges: Record<"time" | "failures" | "unresolved" | "unlisted" | "total" | "shortfall" | "surplus", Gauge>;
  readonly #differences: Counter;

  constructor(registry: Registry) {
    const settings = (name: string, help: string, ...labels: string[]) => ({
      name: `proofrail_${name}`,
      help,
      labelNames: ["network", ...labels],
      registers: [registry],
    });
    const gauge = (...args: Parameters<typeof settings>): Gauge => new Gauge(settings(...args));
    this.#differences = new Counter(
      settings("reconciliation_differences_total", "Differences that this process found"),
    );
    this.#gauges = {
      time: gauge("reconciliation_last_success_timestamp_seconds", "When the last run ended"),
      failures: gauge("reconciliation_failures", "Runs that have failed since the last that did not"),
      unresolved: gauge("reconciliation_unresolved", "Differences that the last run could not mend"),
      unlisted: gauge("vault_unlisted_unsound_tokens", "Tokens outside the manifest that were short or did not say"),
      total: gauge("vault_owed", "What the vaults are owed, in base units", "token"),
      shortfall: gauge("vault_shortfall", "Base units that are owed and not held", "token"),
      surplus: gauge("vault_surplus", "Base units that are held and not owed", "token"),
    };
  }

  found(network: string, differences: number): void {
    this.#differences.inc({ network }, differences);
  }

  show(network: string, standing: Standing): void {
    const { report, failures } = standing;
    this.#standings.set(network, standing);
    this.found(network, 0);
    this.#gauges.failures.set({ network }, failures);
    if (!report) return;
    this.#gauges.time.set({ network }, report.checkedAt);
    this.#gauges.unresolved.set({ network }, report.unresolved);
    this.#gauges.unlisted.set({ network }, report.unlistedUnsound);
    for (const entry of report.tokens) {
      for (const name of ["total", "shortfall", "surplus"] as const)
        this.#gauges[name].set({ network, token: entry.token }, Number(entry[name] ?? Number.NaN));
    }
  }

  /** Never `down`: a 503 would take the relayer out of service just when owners want to withdraw. */
  health(): HealthPart {
    const networks = [...this.#standings].map(([name, { report, failures }]) => {
      const { resumeAfter: _, ...shown } = report ?? { resumeAfter: "", checkedAt: null };
      const reason = troubleOf({ report, failures });
      return [name, { status: reason ? "degraded" : "ok", reason, ...shown, failures }] as const;
    });
    const reasons = networks.flatMap(([name, { reason }]) => (reason ? [`${name}: ${reason}`] : []));
    return {
      status: reasons.length > 0 ? "degraded" : "ok",
      reason: reasons.join("; ") || undefined,
      networks: Object.fromEntries(networks),
    };
  }
}

function troubleOf({ report, failures }: Standing): string | undefined {
  const owed = report?.tokens.filter(({ total }) => total !== "0") ?? [];
  const short = owed.find(({ shortfall }) => shortfall !== null && shortfall !== "0");
  if (short) return `the vault holds ${short.shortfall} less of ${short.token} than it owes`;
  const silent = owed.find(({ shortfall }) => shortfall === null);
  if (silent) return `the token ${silent.token} does not say what the vault holds`;
  if (report?.unresolved) return "the index differs from the chain, and could not be mended; reindex from another node";
  return failures > TOLERATED_FAILURES ? `the last ${failures} runs failed; the log has the cause` : undefined;
}

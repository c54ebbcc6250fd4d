// The fee keys' state, from the database, so that every relayer shows all of them.
import { Gauge } from "prom-client";
import type { Context } from "../context.ts";
import type { HealthPart } from "../service.ts";

/** Beyond finality on any supported chain, so a send this old is stuck. */
const STUCK_SECONDS = 3600;

interface KeyState {
  network: string;
  address: string;
  isDriven: boolean;
  balance: string | null;
  reason: string | null;
  pending: number;
  oldestPendingSeconds: number;
}

const GAUGES: [name: string, help: string, read: (key: KeyState) => number][] = [
  ["balance", "In wei or lamports", ({ balance }) => Number(balance ?? Number.NaN)],
  ["pending", "Transactions whose job has not ended", ({ pending }) => pending],
  ["oldest_pending_seconds", "The age of the oldest of those", (key) => key.oldestPendingSeconds],
  ["blocked", "1 if its jobs wait; /health says why", (key) => Number(troubleOf(key) !== undefined)],
];

export function monitorFeeKeys({ database, registry }: Context, networks: string[]): () => Promise<HealthPart> {
  const read = (): Promise<KeyState[]> =>
    database.query(
      `select network, address, held_until > now() as "isDriven", balance, reason, pending,
         coalesce(floor(extract(epoch from now() - oldest)), 0)::int as "oldestPendingSeconds"
       from fee_keys it, lateral (select count(*) as pending, min(created_at) as oldest from sends
         where network = it.network and fee_key = it.address and not done and batch is null) open
       where network = any($1::text[]) and (held_until > now() or pending > 0) order by network, address`,
      [networks],
    );
  for (const [name, help, value] of GAUGES) {
    new Gauge({
      name: `proofrail_fee_key_${name}`,
      help,
      labelNames: ["network", "address"],
      registers: [registry],
      async collect() {
        const keys = await read().catch(() => []);
        this.reset();
        for (const key of keys) this.set({ network: key.network, address: key.address }, value(key));
      },
    });
  }
  return async () => {
    const keys = await read();
    const unserved = networks.filter((name) => !keys.some(({ network, isDriven }) => network === name && isDriven));
    const reasons = [
      ...unserved.map((name) => `${name}: no sender is running`),
      ...keys.flatMap((key) =>
        troubleOf(key) ? [`${key.network}: the fee key ${key.address}: ${troubleOf(key)}`] : [],
      ),
    ];
    return reasons.length > 0 ? { status: "degraded", reason: reasons.join("; "), keys } : { status: "ok", keys };
  };
}

function troubleOf({ isDriven, reason, oldestPendingSeconds }: KeyState): string | undefined {
  if (!isDriven) return "it has transactions pending, and no sender drives it";
  return (
    reason ?? (oldestPendingSeconds > STUCK_SECONDS ? "a transaction has been pending for over an hour" : undefined)
  );
}

import { failure } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";

const TIMEOUT_MS = 30_000;

export interface HealthPart {
  status: "ok" | "degraded" | "down";
  reason?: string;
}

/** The answer of `GET /health`. A part is there only if the relayer has the role that runs it. */
export interface Health {
  status: HealthPart["status"];
  networks: Record<string, HealthPart & { head?: number; indexer: HealthPart & { block?: number; lag?: number } }>;
  database: HealthPart;
  reconciliation?: HealthPart;
  sequencer?: HealthPart;
  jobs?: HealthPart & { queues: { queue: string; queued: number; running: number; oldestSeconds: number }[] };
  sender?: HealthPart & {
    /** A `balance` is in wei or lamports. */
    keys: { network: string; address: string; balance: string | null; pending: number; reason: string | null }[];
  };
}

/** A relayer with a part that is down answers with a 503, and that is still an answer. */
export async function fetchHealth({ url }: { url: string }): Promise<Health> {
  const answer: unknown = await fetch(`${url}/health`, { signal: AbortSignal.timeout(TIMEOUT_MS) })
    .then((response) => response.json())
    .catch(() => undefined);
  if (isRecord(answer) && isRecord(answer.networks)) return answer as unknown as Health;
  throw failure("relayer_unavailable", `no relayer answers at ${url}`);
}

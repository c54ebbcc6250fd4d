import { FAMILIES, fetchHealth, type Health } from "../../sdk/index.ts";
import { type Query, useQuery } from "../state/query.ts";
import { relayer } from "../state/session.ts";
import { formatAmount, formatCount } from "../text/amounts.ts";
import { formatDuration } from "../text/time.ts";
import { Badge, Card } from "../ui/card.tsx";
import { OnChain } from "../ui/on-chain.tsx";
import { Table } from "../ui/table.tsx";
import { OwnJobs } from "./own-jobs.tsx";

const PARTS = ["database", "jobs", "sender", "sequencer", "reconciliation"] as const;

const count = (value?: number): string => (value === undefined ? "unknown" : formatCount(value));

function Status({ status, reason }: { status: string; reason?: string | null }) {
  return (
    <span>
      <Badge status={status} /> {reason && <small class="reason">{reason}</small>}
    </span>
  );
}

export function OperationsPage() {
  const health = useQuery(() => fetchHealth(relayer), []);
  const networks = useQuery(() => relayer.networks(), []).data;
  function rows<Row>(pick: (health: Health) => Row[]): Query<{ items: Row[] }> {
    return { ...health, data: health.data && { items: pick(health.data) } };
  }
  const named = (network: string | null) => networks?.find(({ name }) => name === network) ?? null;
  function coins(network: string, balance: string | null): string {
    const family = named(network)?.family;
    return family && balance !== null ? formatAmount(balance, FAMILIES[family].coin, 4) : "unknown";
  }
  return (
    <div class="columns">
      <div class="stack first">
        <Card title="Indexers">
          <Table
            query={rows((it) => Object.entries(it.networks).map(([name, network]) => ({ name, ...network })))}
            empty="There is no network."
            columns={[
              { name: "Network", cell: ({ name }) => name },
              { name: "Status", cell: (it) => <Status status={it.status} reason={it.reason ?? it.indexer.reason} /> },
              { name: "Chain at", isNumber: true, cell: ({ head }) => count(head) },
              { name: "Indexed to", isNumber: true, cell: ({ indexer }) => count(indexer.block) },
              { name: "Lag in blocks", isNumber: true, cell: ({ indexer }) => <strong>{count(indexer.lag)}</strong> },
            ]}
          />
        </Card>
      </div>
      <div class="stack side">
        <Card title="Services" aside={health.data && <Badge status={health.data.status} />}>
          <Table
            query={rows((it) => PARTS.flatMap((name) => (it[name] ? { name, ...it[name] } : [])))}
            empty="None runs here."
            columns={[
              { name: "Service", cell: ({ name }) => name },
              { name: "Status", isNumber: true, cell: ({ status, reason }) => <Status {...{ status, reason }} /> },
            ]}
          />
        </Card>
      </div>
      <div class="stack">
        <Card title="Fee balances">
          <Table
            query={rows((it) => it.sender?.keys ?? [])}
            empty="This relayer pays no fees."
            columns={[
              { name: "Network", cell: ({ network }) => network },
              {
                name: "Fee key",
                cell: ({ address, network }) => <OnChain page="address" text={address} network={named(network)} />,
              },
              { name: "Status", cell: ({ reason }) => <Status status={reason ? "degraded" : "ok"} reason={reason} /> },
              { name: "Pending", isNumber: true, cell: ({ pending }) => count(pending) },
              { name: "Balance", isNumber: true, cell: ({ network, balance }) => coins(network, balance) },
            ]}
          />
        </Card>
        <Card title="Job queues">
          <Table
            query={rows((it) => it.jobs?.queues ?? [])}
            empty="No job is waiting or running."
            columns={[
              { name: "Queue", cell: ({ queue }) => queue },
              { name: "Queued", isNumber: true, cell: ({ queued }) => count(queued) },
              { name: "Running", isNumber: true, cell: ({ running }) => count(running) },
              { name: "Oldest", isNumber: true, cell: ({ oldestSeconds }) => formatDuration(oldestSeconds) },
            ]}
          />
        </Card>
        <OwnJobs named={named} />
      </div>
    </div>
  );
}

import { useState } from "preact/hooks";
import type { Job, NetworkInfo, RelayerClient } from "../../sdk/index.ts";
import { usePaged } from "../state/paged.ts";
import { useSession } from "../state/session.ts";
import { formatTime } from "../text/time.ts";
import { Badge, Card } from "../ui/card.tsx";
import { Form } from "../ui/form.tsx";
import { OnChain } from "../ui/on-chain.tsx";
import { Table } from "../ui/table.tsx";

interface Props {
  /** A job may be of any of the relayer's networks. */
  named(network: string | null): NetworkInfo | null;
}

export function OwnJobs({ named }: Props) {
  const session = useSession();
  const [, setSignedIn] = useState<RelayerClient>();
  return (
    <Card title="Your jobs">
      {session.signedIn ? (
        <Jobs signedIn={session.signedIn} named={named} />
      ) : (
        <Form button="Sign in" isMinor onSubmit={async () => setSignedIn(await session.signIn())}>
          <p class="note">A job is shown only to whoever asked for it. Signing in moves no funds.</p>
        </Form>
      )}
    </Card>
  );
}

function Jobs({ signedIn, named }: Props & { signedIn: RelayerClient }) {
  const query = usePaged(({ cursor, limit }) =>
    signedIn.request<{ items: Job[]; nextCursor: string | null }>(
      `/v1/jobs?${new URLSearchParams({ limit: `${limit}`, ...(cursor && { cursor }) })}`,
    ),
  );
  return (
    <Table
      query={query}
      empty="The relayer has done no job for this wallet."
      columns={[
        { name: "Job", cell: ({ name }) => name },
        { name: "Asked", cell: ({ createdAt }) => formatTime(Date.parse(createdAt) / 1000) },
        { name: "Status", cell: ({ status }) => <Badge status={status} /> },
        {
          name: "Outcome",
          cell: ({ result, error, network }) =>
            typeof result?.hash === "string" ? (
              <OnChain page="tx" text={result.hash} network={named(network)} />
            ) : (
              <small class="reason">{error?.message}</small>
            ),
        },
      ]}
    />
  );
}

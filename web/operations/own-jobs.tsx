import { useState } from "preact/hooks";
import type { Job, RelayerClient } from "../../sdk/index.ts";
import { usePaged } from "../state/paged.ts";
import { useSession } from "../state/session.ts";
import { formatTime } from "../text/time.ts";
import { Badge, Card } from "../ui/card.tsx";
import { Copy } from "../ui/copy.tsx";
import { Form } from "../ui/form.tsx";
import { Table } from "../ui/table.tsx";

export function OwnJobs() {
  const session = useSession();
  const [, setSignedIn] = useState<RelayerClient>();
  return (
    <Card title="Your jobs">
      {session.signedIn ? (
        <Jobs signedIn={session.signedIn} />
      ) : (
        <Form button="Sign in" isMinor onSubmit={async () => setSignedIn(await session.signIn())}>
          <p class="note">A job is shown only to whoever asked for it. Signing in moves no funds.</p>
        </Form>
      )}
    </Card>
  );
}

function Jobs({ signedIn }: { signedIn: RelayerClient }) {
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
          cell: ({ result, error }) =>
            typeof result?.hash === "string" ? (
              <Copy text={result.hash} />
            ) : (
              <small class="reason">{error?.message}</small>
            ),
        },
      ]}
    />
  );
}

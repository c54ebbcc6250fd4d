import { nullOn, useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { formatAmount, type Unit } from "../text/amounts.ts";
import { Badge, Facts } from "../ui/card.tsx";
import { Action } from "../ui/form.tsx";
import { Pending } from "../ui/problem.tsx";
import { Table } from "../ui/table.tsx";

const RECENT = 5;

export function Balance({ rollupId, owner, unit }: { rollupId: string; owner: string; unit: Unit }) {
  const session = useSession();
  const { client } = session;
  const query = useQuery(async () => {
    const [member, funds] = await Promise.all([
      client.read("rollup/member", { rollupId, owner }).catch(nullOn("unknown_account")),
      client.read("rollup/balance", { rollupId, owner }).catch(nullOn("unknown_account")),
    ]);
    if (!member || !funds) return null;
    const { account, nextNonce } = funds;
    const recent = Array.from({ length: Math.min(RECENT, nextNonce) }, (_, i) =>
      client
        .read("rollup/operation", { rollupId, account, nonce: nextNonce - 1 - i })
        .catch(nullOn("unknown_operation")),
    );
    return { member, funds, items: (await Promise.all(recent)).filter((it) => it !== null) };
  }, [rollupId, owner]);
  if (!query.data)
    return (
      <>
        <Pending query={query} />
        {query.data === null && <p class="empty">You have no account here yet. Your first deposit opens one.</p>}
      </>
    );
  const { member, funds, items } = query.data;
  return (
    <>
      <Facts
        isLarge
        of={{
          Spendable: formatAmount(funds.spendable, unit),
          "Proved on chain": formatAmount(funds.balance, unit),
          "Deposited, not yet proved": member.queued !== "0" && formatAmount(member.queued, unit),
          "Ready to claim": member.claimable !== "0" && formatAmount(member.claimable, unit),
        }}
      />
      {member.claimable !== "0" && (
        <div class="row">
          <Action label="Claim to wallet" work={() => session.perform("rollup/claim", { rollupId })} />
        </div>
      )}
      <Table
        query={{ ...query, data: { items } }}
        empty={`You are account ${funds.account}, and have sent nothing yet.`}
        columns={[
          { name: "Recently sent", cell: ({ kind }) => (kind === "transfer" ? "Transfer" : "Withdrawal") },
          { name: "To", cell: ({ to }) => (to === funds.account ? "You" : `Account ${to}`) },
          { name: "Status", cell: ({ status }) => <Badge status={status} /> },
          { name: "Amount", isNumber: true, cell: ({ amount }) => formatAmount(amount, unit) },
        ]}
      />
      <details>
        <summary>{member.isExiting ? "Your exit is waiting for a batch" : "Is the operator ignoring you?"}</summary>
        <p class="note">
          A forced exit asks on chain for your whole balance, and cancels your payments that no batch has by then. If no
          batch takes it in time, <code>proofrail rollup leave</code> gets it out without the operator.
        </p>
        {!member.isExiting && (
          <Action label="Force an exit" work={() => session.perform("rollup/force-exit", { rollupId })} />
        )}
      </details>
    </>
  );
}

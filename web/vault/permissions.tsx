// Whatever lets someone else bind or move the owner's funds, and the way to end it.
import { useState } from "preact/hooks";
import { usePaged } from "../state/paged.ts";
import { useSession } from "../state/session.ts";
import { formatAmount, parseAmount, unitOf } from "../text/amounts.ts";
import { formatTime } from "../text/time.ts";
import { Card } from "../ui/card.tsx";
import { Action, Choice, Field, Form, type Typed } from "../ui/form.tsx";
import { Modes } from "../ui/modes.tsx";
import { OnChain } from "../ui/on-chain.tsx";
import { Table } from "../ui/table.tsx";

const VIEWS = { Operators, Locks, "Session keys": SessionKeys };
type Mode = keyof typeof VIEWS;

export function Permissions({ owner }: { owner: string }) {
  const [mode, setMode] = useState<Mode>("Operators");
  const View = VIEWS[mode];
  return (
    <Card
      title="Permissions"
      aside={<Modes label="Show" modes={Object.keys(VIEWS) as Mode[]} {...{ mode }} onChange={setMode} />}
    >
      <View owner={owner} />
    </Card>
  );
}

function Operators({ owner }: { owner: string }) {
  const session = useSession();
  const { info, client } = session;
  const query = usePaged((page) => client.read("vault/operators", { owner, ...page }));
  async function approve(typed: Typed): Promise<string> {
    const token = typed("Token");
    const limit = parseAmount("Limit", typed("Limit"), unitOf(info, token));
    return session.perform("vault/approve-operator", { token, limit, operator: typed("Operator") });
  }
  return (
    <>
      <Table
        query={query}
        keyOf={({ token, operator }) => token + operator}
        empty="No operator may lock your funds."
        columns={[
          { name: "Operator", cell: ({ operator }) => <OnChain page="address" text={operator} /> },
          { name: "Limit", isNumber: true, cell: (it) => formatAmount(it.limit, unitOf(info, it.token)) },
          { name: "Locked", isNumber: true, cell: (it) => formatAmount(it.locked, unitOf(info, it.token)) },
          {
            name: "",
            cell: ({ token, operator, limit }) =>
              limit !== "0" && (
                <Action label="Revoke" work={() => session.perform("vault/revoke-operator", { token, operator })} />
              ),
          },
        ]}
      />
      <details>
        <summary>Approve an operator</summary>
        <Form button="Approve operator" onSubmit={approve}>
          <Field label="Operator" hint="It can lock your funds and take them, up to the limit" />
          <div class="pair">
            <Field label="Limit" isAmount />
            <Choice label="Token" options={info.tokens.map(({ address, symbol }) => [address, symbol])} />
          </div>
        </Form>
      </details>
    </>
  );
}

function Locks({ owner }: { owner: string }) {
  const session = useSession();
  const query = usePaged((page) => session.client.read("vault/locks", { owner, ...page }));
  return (
    <Table
      query={query}
      keyOf={({ token, operator, lockId }) => token + operator + lockId}
      empty="None of your funds are locked."
      columns={[
        { name: "Operator", cell: ({ operator }) => <OnChain page="address" text={operator} /> },
        { name: "You can release from", cell: ({ deadline }) => formatTime(deadline) },
        { name: "Amount", isNumber: true, cell: (it) => formatAmount(it.amount, unitOf(session.info, it.token)) },
        {
          name: "",
          cell: ({ token, operator, lockId }) => (
            <Action label="Release" work={() => session.perform("vault/release", { token, operator, lockId })} />
          ),
        },
      ]}
    />
  );
}

function SessionKeys({ owner }: { owner: string }) {
  const session = useSession();
  const query = usePaged((page) => session.client.read("vault/sessions", { owner, ...page }));
  return (
    <Table
      query={query}
      keyOf={({ sessionKey }) => sessionKey}
      empty="No session key may move your funds."
      columns={[
        { name: "Key", cell: ({ sessionKey }) => <OnChain page="address" text={sessionKey} /> },
        { name: "Expires", cell: ({ expiresAt }) => formatTime(expiresAt) },
        { name: "Spent", isNumber: true, cell: (it) => formatAmount(it.spent, unitOf(session.info, it.token)) },
        { name: "Limit", isNumber: true, cell: (it) => formatAmount(it.limit, unitOf(session.info, it.token)) },
        {
          name: "",
          cell: ({ sessionKey }) => (
            <Action label="Revoke" work={() => session.perform("vault/revoke-session", { sessionKey })} />
          ),
        },
      ]}
    />
  );
}

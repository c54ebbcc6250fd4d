import { useState } from "preact/hooks";
import { FAMILIES, MAX_EXTENSION } from "../../sdk/index.ts";
import { useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { formatAmount, formatCount, shorten, unitOf } from "../text/amounts.ts";
import { formatDuration } from "../text/time.ts";
import { Badge, Card, Facts } from "../ui/card.tsx";
import { Copy } from "../ui/copy.tsx";
import { OnChain } from "../ui/on-chain.tsx";
import { Pending } from "../ui/problem.tsx";
import { Balance } from "./balance.tsx";
import { Batches } from "./batches.tsx";
import { Pay, type Terms } from "./pay.tsx";

export function RollupPage() {
  const { info, client, wallet } = useSession();
  const [chosen, setChosen] = useState<string>();
  // Anyone can open a rollup, with a key that they can forge. These are the ones that the operator runs.
  const list = useQuery(() => client.read("rollup/list", { sequenced: "true", limit: 100 }), []);
  const rollups = list.data?.items ?? [];
  // The oldest, so that a new one does not take its place under the person's hands. A retired one has an earlier key.
  const usual = rollups.findLast(({ keyId }) => keyId === info.circuits?.rollup?.keyId) ?? rollups.at(-1);
  const terms = rollups.find(({ rollupId }) => rollupId === chosen) ?? usual;
  if (!terms)
    return list.data ? <p class="empty">This relayer sequences no rollup on {info.name}.</p> : <Pending query={list} />;
  const { rollupId } = terms;
  const shared = { rollupId, unit: unitOf(info, terms.token) };
  return (
    <div class="stack">
      {rollups.length > 1 && (
        <select aria-label="Rollup" value={rollupId} onChange={({ currentTarget }) => setChosen(currentTarget.value)}>
          {rollups.map((it) => (
            <option key={it.rollupId} value={it.rollupId}>
              {unitOf(info, it.token).symbol} · {shorten(it.rollupId)}
            </option>
          ))}
        </select>
      )}
      <div class="columns" key={rollupId}>
        <div class="stack first">
          <Card title="Your balance">
            {wallet ? (
              <Balance {...shared} owner={wallet.address} />
            ) : (
              <p class="empty">Connect a wallet to see its balance.</p>
            )}
          </Card>
        </div>
        <div class="stack side">
          <Pay terms={terms} unit={shared.unit} />
          <About terms={terms} />
        </div>
        <div class="stack">
          <Batches {...shared} />
        </div>
      </div>
    </div>
  );
}

function About({ terms }: { terms: Terms }) {
  const { info, client } = useSession();
  const { rollupId, token, keyId, operator, delay, minDeposit } = terms;
  const state = useQuery(() => client.read("rollup/state", { rollupId }), [rollupId]).data;
  const unit = unitOf(info, token);
  const status = terms.isFrozen ? "frozen" : state?.isRetired && "retired";
  return (
    <Card title="This rollup" aside={status && <Badge status={status} />}>
      <Facts
        of={{
          Id: <Copy text={rollupId} />,
          Operator: <OnChain page="address" text={operator} />,
          Key: <Copy text={keyId} />,
          Holds: state ? formatAmount(state.held, unit) : false,
          Accounts: state ? formatCount(state.accounts) : false,
          "Smallest deposit": formatAmount(minDeposit, unit),
          "Fee for a deposit or an exit": state ? formatAmount(state.entryFee, FAMILIES[info.family].coin) : false,
          "Longest silence before a freeze": formatDuration(delay),
          "Longest wait for an exit": formatDuration(delay + MAX_EXTENSION),
        }}
      />
      <p class="note">Whoever made its key could take all that it holds. Nothing in it is private.</p>
    </Card>
  );
}

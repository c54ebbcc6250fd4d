import { useSession } from "../state/session.ts";
import { Card } from "../ui/card.tsx";
import { Balances } from "./balances.tsx";
import { History } from "./history.tsx";
import { MoveFunds } from "./move-funds.tsx";
import { Permissions } from "./permissions.tsx";
import { TotalLocked } from "./total-locked.tsx";

export function VaultPage() {
  const owner = useSession().wallet?.address;
  return (
    <div class="columns">
      <div class="stack first">
        <Card title="Balances">
          {owner ? <Balances owner={owner} /> : <p class="empty">Connect a wallet to see its balances.</p>}
        </Card>
      </div>
      <div class="stack side">
        <MoveFunds />
        <TotalLocked />
      </div>
      {owner && (
        <div class="stack">
          <History owner={owner} />
          <Permissions owner={owner} />
        </div>
      )}
    </div>
  );
}

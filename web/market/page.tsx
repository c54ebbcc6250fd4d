import { useState } from "preact/hooks";
import type { Order } from "../../sdk/index.ts";
import { useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { Modes } from "../ui/modes.tsx";
import { findRails } from "./attestors.ts";
import { Book } from "./book.tsx";
import { LivePurchases, PastPurchases } from "./purchases.tsx";
import { Reserve } from "./reserve.tsx";
import { Sales } from "./sales.tsx";
import { Sell } from "./sell.tsx";

const MODES = ["Buy", "Sell"] as const;

export function MarketPage() {
  const address = useSession().wallet?.address;
  const [mode, setMode] = useState<(typeof MODES)[number]>("Buy");
  const [order, setOrder] = useState<Order>();
  const rails = useQuery(findRails, []).data;
  return (
    <div class="stack">
      {address && <LivePurchases buyer={address} rails={rails ?? []} />}
      <Modes label="Side" modes={MODES} mode={mode} onChange={setMode} />
      {mode === "Buy" ? (
        <>
          {order && <Reserve key={order.orderId} order={order} onClose={() => setOrder(undefined)} />}
          <Book rails={rails} onChoose={setOrder} />
          {address && <PastPurchases buyer={address} />}
        </>
      ) : (
        <>
          {rails && <Sell rails={rails} />}
          {address && <Sales seller={address} />}
        </>
      )}
    </div>
  );
}

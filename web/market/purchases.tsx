import { type Chain, finalStatusOf, type NetworkInfo, type Reservation, runRead } from "../../sdk/index.ts";
import { usePaged } from "../state/paged.ts";
import { nullOn, useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { Card } from "../ui/card.tsx";
import { Pending } from "../ui/problem.tsx";
import { Pager, Table } from "../ui/table.tsx";
import type { Rail } from "./attestors.ts";
import { begunPurchases, savedProgress } from "./progress.ts";
import { Purchase } from "./purchase.tsx";
import { Claim, readTrades, tradeColumns, withOrder } from "./trades.tsx";

/** Nothing if it has ended. Its progress is kept until that is final, since a reorg would bring it back. */
async function stillLive(chain: Chain, info: NetworkInfo, reservationId: string): Promise<Reservation[]> {
  const found = await runRead(chain, "orderbook/reservation", { reservationId }).catch(nullOn("unknown_reservation"));
  if (found?.status === "live") return [found];
  if (found && (await finalStatusOf(chain, reservationId)) === found.status) savedProgress(info, reservationId).erase();
  return [];
}

/** Anyone can reserve in a buyer's name, so those begun here come first, and from the node: no flood can hide one. */
export function LivePurchases({ buyer, rails }: { buyer: string; rails: Rail[] }) {
  const { info, client } = useSession();
  const begun = useQuery(async () => {
    const ids = begunPurchases(info);
    const live = await Promise.all(ids.map(async (id) => stillLive(await client.chain(), info, id)));
    const own = live.flat().filter((it) => it.buyer.toLowerCase() === buyer.toLowerCase());
    return Promise.all(own.map((it) => withOrder(client, it)));
  }, [buyer]);
  const listed = usePaged((page) => readTrades(client, { buyer, status: "live", ...page }));
  const all = [...(begun.data ?? []), ...(listed.data?.items ?? [])];
  const trades = new Map(all.map((trade) => [trade.reservation.reservationId, trade]));
  const failed = [begun, listed].find(({ error }) => error !== undefined);
  return (
    <>
      {failed && <Pending query={failed} />}
      {[...trades].map(([id, trade]) => (
        <Purchase key={id} trade={trade} rails={rails} />
      ))}
      <Pager query={listed} />
    </>
  );
}

export function PastPurchases({ buyer }: { buyer: string }) {
  const { info, client } = useSession();
  const query = usePaged((page) => readTrades(client, { buyer, status: "filled,released,given-up,lapsed", ...page }));
  return (
    <Card title="Your purchases">
      <Table
        query={query}
        empty="You have finished no purchase yet."
        columns={[
          ...tradeColumns(info),
          { name: "", cell: ({ reservation }) => <Claim reservation={reservation} account={buyer} /> },
        ]}
      />
    </Card>
  );
}

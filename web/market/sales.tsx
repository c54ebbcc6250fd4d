import { type Order, sharePayee } from "../../sdk/index.ts";
import { usePaged } from "../state/paged.ts";
import { useSession } from "../state/session.ts";
import { InputError } from "../text/advice.ts";
import { formatAmount, unitOf } from "../text/amounts.ts";
import { Badge, Card } from "../ui/card.tsx";
import { Copy } from "../ui/copy.tsx";
import { Action } from "../ui/form.tsx";
import { Table } from "../ui/table.tsx";
import { savedPayee } from "./sell.tsx";
import { Claim, readTrades, tradeColumns } from "./trades.tsx";

export function Sales({ seller }: { seller: string }) {
  const session = useSession();
  const { info, client } = session;
  const orders = usePaged((page) => client.read("orderbook/orders", { seller, ...page }));
  const trades = usePaged((page) => readTrades(client, { seller, ...page }));
  const show = (order: Order, amount: string): string =>
    formatAmount(amount, unitOf(info, order.token, order.decimals));

  async function share({ orderId, payee: commitment }: Order): Promise<string> {
    const payee = savedPayee(info, commitment).load();
    if (!payee)
      throw new InputError(
        "This browser does not have that order's account. Use the one that placed it, or cancel it.",
      );
    await sharePayee(client, orderId, payee);
    return "Buyers can now see where to pay.";
  }

  return (
    <>
      <Card title="Your orders">
        <Table
          query={orders}
          keyOf={({ orderId }) => orderId}
          empty="You have placed no order."
          columns={[
            { name: "Order", cell: ({ orderId }) => <Copy text={orderId} /> },
            { name: "Status", cell: ({ status }) => <Badge status={status} /> },
            { name: "Price", isNumber: true, cell: ({ price, currency }) => `${price} ${currency}` },
            { name: "Sold", isNumber: true, cell: (it) => show(it, it.filled) },
            { name: "Reserved", isNumber: true, cell: (it) => show(it, it.reserved) },
            { name: "On offer", isNumber: true, cell: (it) => show(it, it.available) },
            {
              name: "",
              cell: (order) =>
                ["open", "partially-filled"].includes(order.status) && (
                  <>
                    {order.isOutdated && (
                      <p class="note">In an earlier contract, where it can still be bought. Cancel it.</p>
                    )}
                    {!order.hasPayee && <Action label="Share account" work={() => share(order)} />}
                    <Action
                      label="Cancel order"
                      work={() => session.perform("orderbook/cancel", { orderId: order.orderId })}
                    />
                  </>
                ),
            },
          ]}
        />
      </Card>
      <Card title="Your buyers">
        <Table
          query={trades}
          keyOf={({ reservation }) => reservation.reservationId}
          empty="Nobody has reserved from your orders yet."
          columns={[
            ...tradeColumns(info),
            {
              name: "",
              cell: ({ reservation, reservation: { status, reservationId } }) =>
                status !== "live" ? (
                  <Claim reservation={reservation} account={seller} />
                ) : (
                  <>
                    <Action
                      label="Release tokens"
                      work={() => session.perform("orderbook/release", { reservationId })}
                    />
                    <Action label="End as unpaid" work={() => session.perform("orderbook/lapse", { reservationId })} />
                  </>
                ),
            },
          ]}
        />
      </Card>
    </>
  );
}

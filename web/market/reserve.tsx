import { useEffect, useRef } from "preact/hooks";
import type { Order } from "../../sdk/index.ts";
import { announcement, useSession } from "../state/session.ts";
import { formatAmount, parseAmount, unitOf } from "../text/amounts.ts";
import { formatDuration } from "../text/time.ts";
import { Card, Facts } from "../ui/card.tsx";
import { Copy } from "../ui/copy.tsx";
import { Field, Form, type Typed } from "../ui/form.tsx";
import { formatBond } from "./bond.ts";
import { savedProgress } from "./progress.ts";
import { Steps } from "./steps.tsx";

export function Reserve({ order, onClose }: { order: Order; onClose(): void }) {
  const session = useSession();
  const body = useRef<HTMLDivElement>(null);
  useEffect(() => body.current?.querySelector("input")?.focus(), []);
  const unit = unitOf(session.info, order.token, order.decimals);
  const [least, most] = [order.minFill, order.available].map((it) => formatAmount(it, unit));
  const bond = `${formatBond(order)} of the amount`;
  async function reserve(typed: Typed): Promise<string> {
    const amount = parseAmount("Amount", typed("Amount"), unit);
    const { reservationId, transactions } = await session.send("orderbook/reserve", { orderId: order.orderId, amount });
    savedProgress(session.info, reservationId).save({});
    onClose();
    scrollTo({ top: 0 });
    return announcement(transactions);
  }
  const close = (
    <button type="button" onClick={onClose}>
      Close
    </button>
  );
  return (
    <Card title={`Buy ${unit.symbol}`} aside={close}>
      <Steps current="Reserve" />
      <div class="halves" ref={body}>
        <Facts
          of={{
            Price: `${order.price} ${order.currency}`,
            Method: order.method,
            "Time to pay": formatDuration(order.paymentWindow),
            Bond: bond,
            Attestor: <Copy text={order.attestor} />,
            "Buyers must pass": order.requestId ? <Copy text={order.requestId} /> : false,
          }}
        />
        <Form button="Reserve" onSubmit={reserve}>
          <Field label="Amount" isAmount hint={`From ${least} to ${most}`} />
          <p class="note">
            You put up a bond of {bond}. It comes back with your tokens. If you will not pay, give up soon: you lose a
            share of it for the time that you hold the reservation. You trust the attestor to confirm your payment.
          </p>
        </Form>
      </div>
    </Card>
  );
}

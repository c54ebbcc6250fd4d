import { lastTimeToPay } from "../../sdk/index.ts";
import { localSeconds, useSeconds } from "../state/clock.ts";
import { useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { formatDuration, formatTime } from "../text/time.ts";
import { Card } from "../ui/card.tsx";
import { Action } from "../ui/form.tsx";
import { type Rail, railFor } from "./attestors.ts";
import { CollectStep } from "./collect-step.tsx";
import { DetailsStep } from "./details-step.tsx";
import { PayStep } from "./pay-step.tsx";
import { savedProgress, useProgress } from "./progress.ts";
import { ProveStep } from "./prove-step.tsx";
import { type Step, Steps } from "./steps.tsx";
import { type Trade, tokensOf } from "./trades.tsx";

/** One live reservation, from where it stands to the tokens. */
export function Purchase({ trade, rails }: { trade: Trade; rails: Rail[] }) {
  const session = useSession();
  const { reservationId, toPay, currency, deadline } = trade.reservation;
  const [progress, advance] = useProgress(session.info, reservationId);
  // Deadlines go by the chain's clock, which may differ from this machine's.
  const skew = useQuery(async () => (await (await session.client.chain()).now()) - localSeconds(), []).data ?? 0;
  const now = useSeconds() + skew;
  const { deal, evidence, receipt, fill } = progress;
  const step: Step = fill ? "Collect" : deal && (evidence || receipt) ? "Prove" : "Pay";
  const rail = railFor(rails, trade.order);
  const lastToPay = lastTimeToPay(trade.reservation, rail?.settleSeconds ?? 0);
  const shared = { progress, advance, rail, isLate: now > lastToPay };
  const [verb, due] = step === "Pay" && now <= lastToPay ? ["Pay", lastToPay] : ["Collect", deadline];
  const clock = (
    <p class={due - now < 600 ? "deadline urgent" : "deadline"} role="timer">
      <strong>{now < due ? `${formatDuration(due - now)} left` : "Overdue: it can lapse at any moment"}</strong>
      <small>
        {verb} by {formatTime(due)}
      </small>
    </p>
  );
  return (
    <Card title={`Buying ${tokensOf(session.info, trade)} for ${toPay} ${currency}`} aside={clock}>
      <Steps current={step} />
      {!savedProgress(session.info, reservationId).load() && (
        <p class="note">This was not reserved in this browser. Anyone can reserve in your name: pay only if you did.</p>
      )}
      {fill ? (
        <CollectStep trade={trade} fill={fill} />
      ) : !deal ? (
        <DetailsStep {...shared} reservationId={reservationId} />
      ) : step === "Pay" ? (
        <PayStep {...shared} deal={deal} />
      ) : (
        <ProveStep {...shared} deal={deal} />
      )}
      {step === "Pay" && (
        <details>
          <summary>Not going to pay?</summary>
          <p class="note">
            Giving up frees the seller's tokens now. You lose any payment that you made, and a share of the bond that
            grows with the time held.
          </p>
          <Action label="Give up" work={() => session.perform("orderbook/give-up", { reservationId })} />
        </details>
      )}
    </Card>
  );
}

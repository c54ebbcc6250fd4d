import { type Evidence, type PaymentInstructions, payAtSandbox, runRead, SANDBOX_METHOD } from "../../sdk/index.ts";
import { useSession } from "../state/session.ts";
import { InputError } from "../text/advice.ts";
import { Facts } from "../ui/card.tsx";
import { Copy } from "../ui/copy.tsx";
import { Form } from "../ui/form.tsx";
import { type Rail, requireRail } from "./attestors.ts";
import { EvidenceForm } from "./evidence-form.tsx";
import { type Advance, namesIn, type Progress } from "./progress.ts";

const TOO_LATE = "The time to pay is over. Do not pay now: that payment could not be proved, and would be lost.";

interface Props {
  deal: PaymentInstructions;
  rail?: Rail;
  isLate: boolean;
  progress: Progress;
  advance: Advance;
}

export function PayStep({ deal: { reservation, payee }, rail, isLate, progress, advance }: Props) {
  const { client } = useSession();
  const { reservationId, toPay, currency, reference, reservedAt, payBy } = reservation;
  const isSandbox = rail?.method === SANDBOX_METHOD;

  /** A receipt outlasts a reload, which the evidence does not. If there is none yet, the next step asks again. */
  async function takeEvidence(evidence: Evidence): Promise<void> {
    advance({ paid: namesIn(evidence) });
    const receipt = await rail?.attestor.receipt(evidence).catch(() => undefined);
    advance(receipt ? { receipt } : { evidence });
  }

  async function payAtTheSandbox(): Promise<string> {
    const chain = await client.chain();
    const [now, { status }] = await Promise.all([
      chain.now(),
      runRead(chain, "orderbook/reservation", { reservationId }),
    ]);
    if (status !== "live" || now > payBy) throw new InputError(TOO_LATE);
    advance({ mayHavePaid: true });
    const order = { to: payee.account, amount: toPay, currency, memo: reference, at: Math.max(now, reservedAt) };
    await takeEvidence((await payAtSandbox(`${requireRail(rail).website}`, order)).evidence);
    return `Paid ${toPay} ${currency} at the sandbox bank.`;
  }

  return (
    <div class="halves">
      <Facts
        of={{
          "Send exactly": <strong>{`${toPay} ${currency}`}</strong>,
          "To account": <Copy text={payee.account} isWhole />,
          "Name (not verified)": payee.name ? <bdi>{payee.name}</bdi> : false,
          "With reference": <Copy text={reference} isWhole />,
        }}
      />
      <div class="stack">
        {isLate && <p class="problem">{TOO_LATE}</p>}
        {!rail && <p class="problem">This order's attestor does not answer. Do not pay until it does.</p>}
        {isSandbox && !isLate && (
          <Form button="Pay at the sandbox bank" onSubmit={payAtTheSandbox}>
            <p class="note">
              The sandbox bank stands in for your own, and moves no real money.
              {progress.mayHavePaid && " You have begun a payment before; here, paying again costs nothing."}
            </p>
          </Form>
        )}
        {progress.paid && !isSandbox && (
          <p class="note">
            You have paid already. This browser does not keep your bank's token, so give it again below. Do not pay
            again.
          </p>
        )}
        {rail && !isSandbox && !isLate && !progress.paid && (
          <p>
            Pay once, at <bdi>{rail.name}</bdi>, with the reference in the memo. This page cannot tell whether you
            already have.
          </p>
        )}
        {rail && (
          <details open={!isSandbox}>
            <summary>I have paid</summary>
            <EvidenceForm rail={rail} paid={progress.paid} onEvidence={takeEvidence} />
          </details>
        )}
      </div>
    </div>
  );
}

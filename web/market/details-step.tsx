import { finalStatusOf, paymentInstructions } from "../../sdk/index.ts";
import { circuitOf } from "../proving/circuit.ts";
import { nullOn, useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { Form } from "../ui/form.tsx";
import { Pending } from "../ui/problem.tsx";
import { type Rail, requireRail } from "./attestors.ts";
import type { Advance } from "./progress.ts";

interface Props {
  reservationId: string;
  rail?: Rail;
  advance: Advance;
}

/** A payment that cannot be proved is lost, so no account is shown until all that could spoil it is ruled out. */
export function DetailsStep({ reservationId, rail, advance }: Props) {
  const session = useSession();
  const { client } = session;
  const isFinal = useQuery(async () => (await finalStatusOf(await client.chain(), reservationId)) === "live", []);
  async function reveal(): Promise<void> {
    const [signedIn, { attestor }] = [session.networkOf(await session.signIn()), requireRail(rail)];
    const deal =
      (await paymentInstructions(signedIn, reservationId, { attestor }).catch(nullOn("too_late_to_pay"))) ??
      // One who paid in time still needs these. The next step says that it is too late to pay.
      (await paymentInstructions(signedIn, reservationId, { hasPaid: true }));
    await circuitOf(client, "orderbook");
    advance({ deal });
  }
  if (isFinal.data)
    return (
      <Form button="Show payment details" onSubmit={reveal}>
        <p>Your tokens are reserved. Sign a message to see the seller's account; it moves no funds.</p>
      </Form>
    );
  return (
    <>
      <Pending query={isFinal} />
      {isFinal.data === false && (
        <p class="waiting">
          Waiting until your reservation is final on the chain. Do not pay yet. You can leave this page.
        </p>
      )}
    </>
  );
}

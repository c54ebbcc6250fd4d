import { finalStatusOf, paymentInstructions } from "../../sdk/index.ts";
import { circuitOf } from "../proving/circuit.ts";
import { useQuery } from "../state/query.ts";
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
    const [signedIn, chain] = [session.networkOf(await session.signIn()), await client.chain()];
    // One who paid in time needs these after `payBy` too. The next step says when it is too late to pay.
    const deal = await paymentInstructions(signedIn, reservationId, { chain, hasPaid: true });
    await requireRail(rail).attestor.checkPayable(deal);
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

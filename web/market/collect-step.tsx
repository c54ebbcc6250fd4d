import { notice } from "../state/prompts.ts";
import { useSession } from "../state/session.ts";
import { Form } from "../ui/form.tsx";
import { Elsewhere } from "./elsewhere.tsx";
import type { Fill } from "./progress.ts";
import { type Trade, tokensOf } from "./trades.tsx";

export function CollectStep({ trade, fill }: { trade: Trade; fill: Fill }) {
  const session = useSession();
  const tokens = tokensOf(session.info, trade);
  const done = `Purchase complete: ${tokens} and your bond are in your wallet.`;

  async function collect(): Promise<string> {
    await session.send("orderbook/fill", fill);
    return done;
  }
  async function relay(): Promise<string> {
    const summary = `Verify the payment, and send ${tokens} and the bond to ${trade.reservation.buyer}`;
    await session.approve([summary], "The relayer sends this transaction, and pays its fee.");
    const signedIn = await session.signIn();
    notice.set({ kind: "busy", text: "Waiting for the relayer and the chain…" });
    await signedIn.waitForJob(await session.networkOf(signedIn).relay("orderbook/fill", fill));
    return done;
  }

  return (
    <>
      <p>Your proof is ready. Whoever sends it, the contract pays {tokens} and the bond to you.</p>
      <div class="row top">
        <Form button="Collect tokens" onSubmit={collect} />
        {session.info.relay && <Form button="Let the relayer pay the fee" isMinor onSubmit={relay} />}
      </div>
      <Elsewhere button="Collect there" send={(to) => session.perform("orderbook/fill", { ...fill, to })} />
    </>
  );
}

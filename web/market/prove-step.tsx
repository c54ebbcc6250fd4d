import { useState } from "preact/hooks";
import { draftPayment, type Evidence, type PaymentInstructions } from "../../sdk/index.ts";
import { circuitOf } from "../proving/circuit.ts";
import { ProofProgress, type Stage } from "../proving/progress.tsx";
import { proveInWorker } from "../proving/prove-in-worker.ts";
import { useSession } from "../state/session.ts";
import { Form } from "../ui/form.tsx";
import { type Rail, requireRail } from "./attestors.ts";
import type { Advance, Progress } from "./progress.ts";

interface Props {
  deal: PaymentInstructions;
  rail?: Rail;
  progress: Progress;
  advance: Advance;
}

export function ProveStep({ deal, rail, progress, advance }: Props) {
  const { client } = useSession();
  const [stage, setStage] = useState<Stage>();

  async function prove(): Promise<string> {
    const receipt = progress.receipt ?? (await requireRail(rail).attestor.receipt(progress.evidence as Evidence));
    advance({ receipt, evidence: undefined });
    try {
      setStage("download");
      const { input, publicInputs, fill } = draftPayment({ ...deal, receipt });
      const { proof } = await proveInWorker(
        { circuit: await circuitOf(client, "orderbook"), input, publicInputs },
        setStage,
      );
      advance({ fill: { ...fill, proof } });
    } finally {
      setStage(undefined);
    }
    return "The proof is ready.";
  }

  return (
    <>
      <Form button="Prove the payment" onSubmit={prove}>
        <p>
          The attestor signs a receipt for your payment, and this browser makes a proof of it. The receipt and the bank
          details stay out of the proof.
        </p>
        {stage && <ProofProgress stage={stage} />}
      </Form>
      {!stage && (
        <details>
          <summary>Was it the wrong payment?</summary>
          <p class="note">This forgets the payment that you gave, so that you can give another. It refunds nothing.</p>
          <button type="button" onClick={() => advance({ evidence: undefined, paid: undefined, receipt: undefined })}>
            Go back to paying
          </button>
        </details>
      )}
    </>
  );
}

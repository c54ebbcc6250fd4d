import { draftPayment, type Evidence, type PaymentInstructions } from "../../sdk/index.ts";
import { ProofProgress } from "../proving/progress.tsx";
import { CANCELLED, useProof } from "../proving/use-proof.ts";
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
  const proving = useProof("orderbook");

  async function prove(): Promise<string> {
    const receipt = progress.receipt ?? (await requireRail(rail).attestor.receipt(progress.evidence as Evidence));
    advance({ receipt, evidence: undefined });
    const { fill, ...draft } = draftPayment({ ...deal, receipt });
    const proof = await proving.prove(draft);
    if (!proof) return CANCELLED;
    advance({ fill: { ...fill, proof } });
    return "The proof is ready.";
  }

  return (
    <>
      <Form button="Prove the payment" onSubmit={prove}>
        <p>
          The attestor signs a receipt for your payment, and this browser makes a proof of it. The receipt and the bank
          details stay out of the proof.
        </p>
        {proving.running && <ProofProgress {...proving.running} />}
      </Form>
      {!proving.running && (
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

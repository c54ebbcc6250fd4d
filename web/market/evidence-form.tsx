import { useState } from "preact/hooks";
import type { Evidence } from "../../sdk/index.ts";
import { InputError } from "../text/advice.ts";
import { FileDrop } from "../ui/file-drop.tsx";
import { Field, Form, type Typed } from "../ui/form.tsx";
import type { Rail } from "./attestors.ts";

interface Props {
  rail: Rail;
  /** What named the payment when it was last given. */
  paid?: Record<string, string>;
  onEvidence(evidence: Evidence): Promise<void>;
}

/** For a payment that was made at the bank itself: what lets the attestor see it. */
export function EvidenceForm({ rail, paid, onEvidence }: Props) {
  const [file, setFile] = useState<File>();
  const { method, path, evidence } = rail;
  const names = [...new Set([...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => `${name}`))];

  async function lookUp(typed: Typed): Promise<void> {
    const params = Object.fromEntries(names.map((name) => [name, typed(`Payment ${name}`)]));
    await onEvidence({ method, lookUp: { token: typed("Bank token"), params } });
  }
  async function present(): Promise<void> {
    const presentation = await (file && new Response(file).json().catch(() => undefined));
    if (!presentation) throw new InputError("Choose the presentation's JSON file.");
    await onEvidence({ method, presentation });
  }

  return (
    <div class="stack">
      {evidence.includes("look-up") && (
        <Form button="Use this payment" onSubmit={lookUp}>
          {names.map((name) => (
            <Field key={name} label={`Payment ${name}`} initial={paid?.[name]} />
          ))}
          <Field label="Bank token" hint={`Make it read-only: the attestor uses it to ask ${rail.host}`} />
        </Form>
      )}
      {evidence.includes("tlsnotary") && (
        <Form button="Use this presentation" onSubmit={present}>
          <FileDrop label="TLSNotary presentation" hint="Its JSON file" onFile={setFile} />
        </Form>
      )}
    </div>
  );
}

import { useState } from "preact/hooks";
import type { Evidence } from "../../sdk/index.ts";
import { InputError } from "../text/advice.ts";
import { FileDrop } from "../ui/file-drop.tsx";
import { Field, Form, type Typed } from "../ui/form.tsx";
import type { Rail } from "./attestors.ts";

/** For a payment that was made at the bank itself: what lets the attestor see it. */
export function EvidenceForm({ rail, onEvidence }: { rail: Rail; onEvidence(evidence: Evidence): void }) {
  const [file, setFile] = useState<File>();
  const { method, path, evidence } = rail;
  const names = [...new Set([...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => `${name}`))];

  async function lookUp(typed: Typed): Promise<void> {
    const params = Object.fromEntries(names.map((name) => [name, typed(`Payment ${name}`)]));
    onEvidence({ method, lookUp: { token: typed("Bank token"), params } });
  }
  async function present(): Promise<void> {
    const presentation = await (file && new Response(file).json().catch(() => undefined));
    if (!presentation) throw new InputError("Choose the presentation's JSON file.");
    onEvidence({ method, presentation });
  }

  return (
    <div class="stack">
      {evidence.includes("look-up") && (
        <Form button="Use this payment" onSubmit={lookUp}>
          {names.map((name) => (
            <Field key={name} label={`Payment ${name}`} />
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

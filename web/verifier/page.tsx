import { useState } from "preact/hooks";
import { FORMATS, type Format, type GeneratedVerifiers, type ProofVerdict } from "../../sdk/index.ts";
import { relayer } from "../state/session.ts";
import { InputError } from "../text/advice.ts";
import { Card, Facts } from "../ui/card.tsx";
import { Copy } from "../ui/copy.tsx";
import { FileDrop } from "../ui/file-drop.tsx";
import { Choice, Form, type Typed } from "../ui/form.tsx";
import { Costs, type Statement } from "./costs.tsx";
import { Downloads } from "./downloads.tsx";

/** Far above any key or proof. It keeps a proving key, dropped by mistake, out of memory. */
const MAX_FILE_BYTES = 2 ** 20;

type Files = Partial<Record<"key" | "proof" | "publicInputs", File>>;

interface Outcome {
  /** What it is the outcome for. */
  files: Files;
  verifiers: GeneratedVerifiers;
  statement?: Statement;
  verdict?: ProofVerdict;
}

async function bytesOf(file: File): Promise<Uint8Array> {
  if (file.size > MAX_FILE_BYTES)
    throw new InputError(`${file.name} is too large to be a verification key or a proof.`);
  return new Uint8Array(await file.arrayBuffer());
}

export function VerifierPage() {
  const [files, setFiles] = useState<Files>({});
  const [outcome, setOutcome] = useState<Outcome>();
  const take = (name: keyof Files) => (file?: File) => setFiles((last) => ({ ...last, [name]: file }));

  async function check(typed: Typed): Promise<void> {
    setOutcome(undefined);
    if (!files.key) throw new InputError("Choose a verification key first.");
    const key = await bytesOf(files.key);
    const verifiers = await relayer.request<GeneratedVerifiers>("/v1/verifiers", { key });
    if (!files.proof) return setOutcome({ files, verifiers });
    const statement = {
      key,
      proof: await bytesOf(files.proof),
      publicInputs: files.publicInputs && (await bytesOf(files.publicInputs)),
      format: FORMATS.find((it: Format) => it === typed("Made by")),
    };
    setOutcome({ files, verifiers, statement, verdict: await relayer.verifyProof(statement) });
  }

  return (
    <div class="stack">
      <Card title="Files">
        <Form button="Check" keepsInput onSubmit={check}>
          <div class="drops">
            <FileDrop label="Verification key" hint="Drop a file here, or choose one" onFile={take("key")} />
            <FileDrop label="Proof" hint="Leave it out to get only the verifiers" onFile={take("proof")} />
            <FileDrop label="Public inputs" hint="Unless the proof's file has them" onFile={take("publicInputs")} />
          </div>
          <div class="narrow">
            <Choice
              label="Made by"
              options={[["auto", "Any tool: tell from the files"], ...FORMATS.map((it): [string, string] => [it, it])]}
            />
          </div>
        </Form>
      </Card>
      <div class="stack" aria-live="polite">
        {outcome?.files === files && <Results {...outcome} />}
      </div>
    </div>
  );
}

function Results({ verifiers, verdict, statement }: Outcome) {
  const { keyId, inputCount } = verifiers;
  return (
    <>
      <Card title="Verdict">
        <p class={`figure ${verdict ? (verdict.valid ? "good" : "bad") : ""}`}>
          {verdict ? (verdict.valid ? "The proof is valid" : "The proof is not valid") : "The key is well formed"}
        </p>
        {(verdict?.reason ?? verdict?.note) && <p>{verdict?.reason ?? verdict?.note}</p>}
        <Facts of={{ Key: <Copy text={keyId} isWhole />, "Public inputs": inputCount }} />
      </Card>
      <div class="halves">
        <Costs inputCount={inputCount} statement={verdict?.valid ? statement : undefined} />
        <Downloads files={verifiers.files} />
      </div>
    </>
  );
}

import { type Condition, OPERATOR_NAMES, type OperatorName, operandsField } from "../../sdk/index.ts";
import { useSession } from "../state/session.ts";
import { Card } from "../ui/card.tsx";
import { Choice, Field, Form, type Typed } from "../ui/form.tsx";
import type { Keep } from "./keeping.ts";
import { SAMPLE_CLAIMS, SAMPLE_TYPE } from "./sample.tsx";
import { typedValue } from "./typed-value.ts";

const UNUSED = "none";
const ROWS = [
  { claim: "birthDate", op: "lt", value: "2008-01-01" },
  { claim: "country", op: "disclose" },
  { claim: "income", op: UNUSED },
  { claim: "name", op: UNUSED },
];

/** A select starts at its first option. */
const startingAt = (first: string, all: string[]): [string, string][] =>
  [...new Set([first, ...all])].map((it) => [it, it]);

function conditionsOf(typed: Typed): Condition[] {
  return ROWS.flatMap((_, i): Condition[] => {
    const [claim, test, text] = [typed(`Claim ${i + 1}`), typed(`Test ${i + 1}`), typed(`Value ${i + 1}`)];
    if (test === UNUSED) return [];
    const op = test as OperatorName;
    const operands = {
      value: { value: typedValue(text) },
      values: { values: text.split(",").map(typedValue) },
      none: {},
    };
    return [{ claim, op, ...operands[operandsField(op) ?? "none"] }];
  });
}

export function RequestBuilder({ address, keep }: { address: string; keep: Keep }) {
  const session = useSession();

  async function ask(typed: Typed): Promise<string> {
    const request = { issuers: [address], type: SAMPLE_TYPE, conditions: conditionsOf(typed) };
    const { requestId } = await session.send("credential/set-request", {
      ...request,
      scope: typed("Scope") || undefined,
    });
    keep({ requestId });
    return "The request is set.";
  }

  return (
    <Card title="2. Build a request">
      <Form button="Set the request" keepsInput onSubmit={ask}>
        {ROWS.map(({ claim, op, value }, i) => (
          <div class="halves" key={claim}>
            <div class="pair even">
              <Choice label={`Claim ${i + 1}`} options={startingAt(claim, SAMPLE_CLAIMS)} />
              <Choice label={`Test ${i + 1}`} options={startingAt(op, [UNUSED, ...OPERATOR_NAMES])} />
            </div>
            <Field label={`Value ${i + 1}`} initial={value} isOptional />
          </div>
        ))}
        <p class="note">For between and in, separate the values with commas. The request accepts your sample issuer.</p>
        <Field label="Scope" isOptional hint="Optional: each credential can then be used only once in it" />
      </Form>
    </Card>
  );
}

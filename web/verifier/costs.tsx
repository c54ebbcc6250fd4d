import { useState } from "preact/hooks";
import type { Format, SentTransaction } from "../../sdk/index.ts";
import { announcement, useSession } from "../state/session.ts";
import { formatCount } from "../text/amounts.ts";
import { Card, Facts } from "../ui/card.tsx";
import { Form } from "../ui/form.tsx";
import { ESTIMATES, estimate } from "./estimate.ts";

export interface Statement {
  key: Uint8Array;
  proof: Uint8Array;
  publicInputs?: Uint8Array;
  format?: Format;
}

/** @param statement A valid one, which can be recorded. */
export function Costs({ inputCount, statement }: { inputCount: number; statement?: Statement }) {
  const session = useSession();
  const { name, contracts } = session.info;
  const [recorded, setRecorded] = useState<SentTransaction[]>();

  async function record({ key, ...proved }: Statement): Promise<string> {
    const { keyId } = await session.send("verifier/register", { key });
    const { transactions } = await session.send("verifier/record", { keyId, ...proved });
    setRecorded(transactions);
    return announcement(transactions);
  }

  const estimates = ESTIMATES.map((it) => [
    `${it.chain}, estimated`,
    `${formatCount(estimate(it, inputCount))} ${it.unit}`,
  ]);
  const formulas = ESTIMATES.map((it) => `${formatCount(it.withOne)} ${it.unit} plus ${formatCount(it.eachFurther)}`);
  const spent = recorded?.reduce((sum, { cost }) => sum + (cost?.units ?? 0), 0);
  return (
    <Card title="Cost to verify">
      <Facts
        of={{
          ...Object.fromEntries(estimates),
          [`Recorded on ${name}, measured`]:
            spent !== undefined && `${formatCount(spent)} ${recorded?.[0]?.cost?.unit}`,
        }}
      />
      <p class="note">
        An estimate is for one call to the generated verifier: {formulas.join(", or ")}, for each public input after the
        first. Recording also stores the statement, and costs more.
      </p>
      {statement && contracts.verifier && !recorded && (
        <Form button={`Record on ${name}`} isMinor onSubmit={() => record(statement)} />
      )}
    </Card>
  );
}

import { useSession } from "../state/session.ts";
import { Field, Form } from "../ui/form.tsx";

const LABELS = { evm: "Another address of yours", solana: "Another token account of yours" };

/** For a party whom the token has blocked. */
export function Elsewhere({ button, send }: { button: string; send(to: string): Promise<unknown> }) {
  const label = LABELS[useSession().info.family];
  return (
    <details>
      <summary>If the token has blocked you</summary>
      <Form button={button} isMinor onSubmit={(typed) => send(typed(label))}>
        <Field label={label} />
      </Form>
    </details>
  );
}

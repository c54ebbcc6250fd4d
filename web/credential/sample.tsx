import { type Credential, CredentialKey, issueCredential, revocationOf, runRead } from "../../sdk/index.ts";
import { useSession } from "../state/session.ts";
import { Card, Facts } from "../ui/card.tsx";
import { Action, Field, Form, type Typed } from "../ui/form.tsx";
import type { Keep, Kept } from "./keeping.ts";
import { typedValue } from "./typed-value.ts";

export const SAMPLE_TYPE = "SampleCredential";
/** Each claim's label, and what it is at first. */
const SAMPLE = {
  name: ["Name", "Alice"],
  birthDate: ["Date of birth", "1990-04-12"],
  country: ["Country", "PT"],
  income: ["Income", "48000"],
} as const;
export const SAMPLE_CLAIMS = Object.keys(SAMPLE);

export function SampleCredential({ address, kept, keep }: { address: string; kept: Kept; keep: Keep }) {
  const session = useSession();
  const { info, client } = session;

  async function issue(typed: Typed): Promise<string> {
    const [issuerKey, { holder }] = [CredentialKey.fromFile(kept.issuerKey), CredentialKey.fromFile(kept.holderKey)];
    const claims = Object.fromEntries(
      Object.entries(SAMPLE).map(([name, [label]]) => [name, typedValue(typed(label))]),
    );
    const registries = [{ network: info.name, issuer: address }];
    const credential = issueCredential(issuerKey, { type: SAMPLE_TYPE, holder, claims, registries });
    // The key is saved before the chain is told of it.
    keep({});
    const { keys } = await runRead(await client.chain(), "credential/issuer", { issuer: address });
    if (!keys.some(({ did }) => did === issuerKey.did))
      await session.send("credential/add-key", issuerKey.registration);
    keep({ credential });
    return "The credential is yours. It is only in this browser.";
  }

  async function revoke({ proofrail }: Credential): Promise<string> {
    const fields = await revocationOf(await client.chain(), address, [proofrail.serial]);
    return fields ? session.perform("credential/revoke", fields) : "It is revoked already.";
  }

  const { credential } = kept;
  const { id: _, ...claims } = credential?.credentialSubject ?? { id: "" };
  return (
    <Card
      title="1. Get a credential"
      aside={credential && <Action label="Revoke it" work={() => revoke(credential)} />}
    >
      <div class="halves">
        <Form button="Issue" keepsInput onSubmit={issue}>
          {Object.values(SAMPLE).map(([label, initial]) => (
            <Field key={label} {...{ label, initial }} />
          ))}
          <p class="note">
            The sample issuer is a key in this browser, which signs whatever you type. The first time, your wallet
            registers it on chain. Type nothing real.
          </p>
        </Form>
        {credential ? (
          <Facts
            of={Object.fromEntries(Object.entries(claims).map(([name, value]) => [name, JSON.stringify(value)]))}
          />
        ) : (
          <p class="empty">You hold no credential yet.</p>
        )}
      </div>
    </Card>
  );
}

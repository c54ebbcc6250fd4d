import { CredentialKey, describeRequest, draftAnswer, runRead } from "../../sdk/index.ts";
import { ProofProgress } from "../proving/progress.tsx";
import { CANCELLED, useProof } from "../proving/use-proof.ts";
import { useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { InputError } from "../text/advice.ts";
import { formatTime } from "../text/time.ts";
import { Badge, Card, Facts } from "../ui/card.tsx";
import { Copy } from "../ui/copy.tsx";
import { Field, Form } from "../ui/form.tsx";
import { Pending } from "../ui/problem.tsx";
import type { Keep, Kept } from "./keeping.ts";

export function Gate({ address, kept, keep }: { address: string; kept: Kept; keep: Keep }) {
  const { client } = useSession();
  const { requestId } = kept;
  return (
    <Card title="3. Pass the gate">
      {requestId ? (
        <Answering key={requestId} {...{ address, kept, requestId }} />
      ) : (
        <p class="empty">Set a request first.</p>
      )}
      <details>
        <summary>Answer another request</summary>
        <Form
          button="Open"
          isMinor
          onSubmit={async (typed) => {
            const request = await runRead(await client.chain(), "credential/request", {
              requestId: typed("Request id"),
            });
            keep({ requestId: request.requestId });
          }}
        >
          <Field label="Request id" />
        </Form>
      </details>
    </Card>
  );
}

function Answering({ address: account, kept, requestId }: { address: string; kept: Kept; requestId: string }) {
  const session = useSession();
  const { client } = session;
  const proving = useProof("credential");
  const query = useQuery(async () => {
    const chain = await client.chain();
    return {
      request: await runRead(chain, "credential/request", { requestId }),
      pass: await runRead(chain, "credential/pass", { requestId, account }),
    };
  }, [requestId, account]);

  async function prove(): Promise<string> {
    if (!kept.credential) throw new InputError("Get a credential first, at the top of this page.");
    const holding = { credential: kept.credential, key: CredentialKey.fromFile(kept.holderKey) };
    const { input, publicInputs, answer } = await draftAnswer(await client.chain(), { requestId, account }, holding);
    const proof = await proving.prove({ input, publicInputs });
    if (!proof) return CANCELLED;
    await session.send("credential/submit", { requestId, answer: { ...answer, proof } });
    return "The gate is open.";
  }

  if (!query.data) return <Pending query={query} />;
  const { request, pass } = query.data;
  return (
    <div class="halves">
      <Facts
        of={{
          Gate: <Badge status={pass.hasPassed ? "open" : "closed"} />,
          Request: <Copy text={requestId} />,
          "Asks for": describeRequest(request),
          Proved: pass.provedAt !== null && formatTime(pass.provedAt),
          Until: pass.expiresAt !== null && formatTime(pass.expiresAt),
          Disclosed: pass.provedAt !== null && JSON.stringify(pass.disclosed),
        }}
      />
      <Form button="Prove and submit" onSubmit={prove}>
        <p>This browser makes the proof. The chain learns your account, the issuer, and only what the request asks.</p>
        {pass.provedAt !== null && !pass.hasPassed && <p class="note">Your pass has ended. Prove again to renew it.</p>}
        {proving.running && <ProofProgress {...proving.running} />}
      </Form>
    </div>
  );
}

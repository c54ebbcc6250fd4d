import { useSession } from "../state/session.ts";
import { Gate } from "./gate.tsx";
import { useKept } from "./keeping.ts";
import { RequestBuilder } from "./request-builder.tsx";
import { SampleCredential } from "./sample.tsx";

export function CredentialPage() {
  const { wallet } = useSession();
  return wallet ? <Steps address={wallet.address} /> : <p class="empty">Connect a wallet to get a credential.</p>;
}

function Steps({ address }: { address: string }) {
  const [kept, keep] = useKept(address);
  return (
    <div class="stack">
      <SampleCredential {...{ address, kept, keep }} />
      <RequestBuilder {...{ address, keep }} />
      <Gate {...{ address, kept, keep }} />
    </div>
  );
}

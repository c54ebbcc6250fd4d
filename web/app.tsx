import { useEffect, useMemo } from "preact/hooks";
import type { NetworkInfo } from "../sdk/index.ts";
import { CredentialPage } from "./credential/page.tsx";
import { MarketPage } from "./market/page.tsx";
import { OperationsPage } from "./operations/page.tsx";
import { RollupPage } from "./rollup/page.tsx";
import { useQuery } from "./state/query.ts";
import { linkTo, useRoute } from "./state/route.ts";
import { relayer, Session, SessionContext } from "./state/session.ts";
import { ApprovalDialog } from "./ui/approval-dialog.tsx";
import { NoticeBar } from "./ui/notice-bar.tsx";
import { Problem } from "./ui/problem.tsx";
import { VaultPage } from "./vault/page.tsx";
import { VerifierPage } from "./verifier/page.tsx";
import { WalletMenu } from "./wallets/menu.tsx";
import { useWallet } from "./wallets/use-wallet.ts";

const PAGES = [
  { id: "vault", title: "Vault", module: "vault", View: VaultPage, lead: "Collateral that moves only as you allow." },
  {
    id: "market",
    title: "Market",
    module: "orderbook",
    View: MarketPage,
    lead: "Trade tokens for a bank payment. A proof settles it, and no bank detail goes on chain.",
  },
  { id: "rollup", title: "Rollup", module: "rollup", View: RollupPage, lead: "Payments off chain, proved in batches." },
  {
    id: "credentials",
    title: "Credentials",
    module: "credential",
    View: CredentialPage,
    lead: "Prove a fact about a credential, and reveal nothing else.",
  },
  { id: "verifier", title: "Verifier", View: VerifierPage, lead: "Check a Groth16 proof, and take it to both chains." },
  { id: "operations", title: "Operations", View: OperationsPage, lead: "How this relayer is doing." },
] as const;

export function App() {
  const route = useRoute();
  // Asked again and again, so this also tells when the relayer goes away and comes back.
  const { data: networks, error } = useQuery(() => relayer.networks(), []);
  const info = networks?.find(({ name }) => name === route.network) ?? networks?.[0];
  return (
    <>
      {error !== undefined && (
        <div class="banner">
          <Problem error={error} isRead />
        </div>
      )}
      {networks && info ? (
        <Workspace key={`${info.name} ${info.chainId}`} {...{ networks, info }} pageId={route.page} />
      ) : (
        <main>{!error && <p class="empty">{networks ? "This relayer serves no network." : "Loading…"}</p>}</main>
      )}
      <ApprovalDialog />
      <NoticeBar />
    </>
  );
}

function Workspace({ networks, info, pageId }: { networks: NetworkInfo[]; info: NetworkInfo; pageId?: string }) {
  const wallets = useWallet(info);
  const session = useMemo(() => new Session(info, wallets.connection), [wallets.connection]);
  const page = PAGES.find(({ id }) => id === pageId) ?? PAGES[0];
  useEffect(() => {
    document.title = `${page.title} · Proofrail`;
  }, [page]);
  return (
    <SessionContext.Provider value={session}>
      <header>
        <div class="bar">
          <span class="brand">
            <img src="/console/icon.svg" alt="" width="26" height="26" />
            <span>Proofrail</span>
          </span>
          <nav aria-label="Pages">
            {PAGES.map(({ id, title }) => (
              <a key={id} href={linkTo(info.name, id)} aria-current={id === page.id ? "page" : undefined}>
                {title}
              </a>
            ))}
          </nav>
          <div class="account">
            <select
              aria-label="Network"
              value={info.name}
              onChange={({ currentTarget }) => location.assign(linkTo(currentTarget.value, page.id))}
            >
              {networks.map(({ name }) => (
                <option key={name}>{name}</option>
              ))}
            </select>
            <WalletMenu wallets={wallets} />
          </div>
        </div>
      </header>
      <main>
        <h1>{page.title}</h1>
        <p class="lead">{page.lead}</p>
        {"module" in page && !info.contracts[page.module] ? (
          <p class="empty">This module is not deployed on {info.name}.</p>
        ) : (
          // Nothing that was typed or read for one account is left on show for the next.
          <page.View key={"module" in page ? session.wallet?.address : ""} />
        )}
      </main>
      <footer>
        <a href="/docs">API reference</a>
      </footer>
    </SessionContext.Provider>
  );
}

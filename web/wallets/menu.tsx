import { useState } from "preact/hooks";
import { FAMILIES } from "../../sdk/index.ts";
import { useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { useTask } from "../state/task.ts";
import { formatAmount, shorten, unitOf } from "../text/amounts.ts";
import { Facts } from "../ui/card.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { OnChain } from "../ui/on-chain.tsx";
import { Pending, Problem } from "../ui/problem.tsx";
import type { Wallets } from "./use-wallet.ts";

interface Props {
  wallets: Wallets;
  onClose(): void;
}

export function WalletMenu({ wallets }: { wallets: Wallets }) {
  const [isOpen, setOpen] = useState(false);
  const address = wallets.connection?.wallet.address;
  const props = { wallets, onClose: () => setOpen(false) };
  return (
    <>
      <button
        type="button"
        class={address ? "connected" : "primary"}
        aria-label={address && `Wallet ${shorten(address)}`}
        onClick={() => setOpen(true)}
      >
        {address ? shorten(address) : "Connect wallet"}
      </button>
      {isOpen && (address ? <Account {...props} address={address} /> : <Chooser {...props} />)}
    </>
  );
}

function Chooser({ wallets, onClose }: Props) {
  const [{ info }, task] = [useSession(), useTask()];
  return (
    <Dialog title={`Connect to ${info.name}`} onClose={onClose}>
      <div class="wallets">
        {wallets.connectors.map((connector) => (
          <button
            key={connector.id}
            type="button"
            aria-disabled={task.isBusy}
            onClick={() => task.run(() => wallets.connect(connector).then(onClose))}
          >
            <img src={connector.icon ?? "/console/icon.svg"} alt="" width="28" height="28" />
            <span>
              <bdi>{connector.name}</bdi>
              {connector.id === "throwaway" && <small>Kept in this browser, for this local chain only</small>}
            </span>
          </button>
        ))}
      </div>
      {wallets.connectors.length === 0 && (
        <p class="note">This browser has no {FAMILIES[info.family].title} wallet. Install one, and reload the page.</p>
      )}
      <Problem error={task.error} />
      <div class="row end">
        <button type="button" onClick={onClose}>
          Close
        </button>
      </div>
    </Dialog>
  );
}

function Account({ wallets, onClose, address }: Props & { address: string }) {
  const [{ info, client }, task] = [useSession(), useTask()];
  const balance = useQuery(async () => (await client.chain()).balance(address), [address]);
  async function fund(): Promise<string> {
    const { amount, tokens } = await client.faucet(address);
    onClose();
    const granted = [{ token: "native", amount }, ...tokens].map((it) =>
      formatAmount(it.amount, unitOf(info, it.token)),
    );
    return `The faucet sent ${granted.join(" and ")}.`;
  }
  return (
    <Dialog title={wallets.name ?? "Wallet"} onClose={onClose}>
      <Facts
        of={{
          Address: <OnChain page="address" text={address} isWhole />,
          "For fees": balance.data !== undefined && formatAmount(balance.data, FAMILIES[info.family].coin, 6),
        }}
      />
      <Pending query={balance} />
      <Problem error={task.error} />
      <div class="row end">
        <button
          type="button"
          onClick={() => {
            onClose();
            wallets.disconnect();
          }}
        >
          Disconnect
        </button>
        <button type="button" onClick={onClose}>
          Close
        </button>
        {info.faucet && (
          <button type="button" class="primary" aria-busy={task.isBusy} onClick={() => task.run(fund)}>
            Get test funds
          </button>
        )}
      </div>
    </Dialog>
  );
}

import { explorerLink, type NetworkInfo } from "../../sdk/index.ts";
import { useSession } from "../state/session.ts";
import { shorten } from "../text/amounts.ts";
import { Copy } from "./copy.tsx";

interface Props {
  page: "tx" | "address";
  text: string;
  isWhole?: boolean;
  /** By default the session's; null if it is not known. */
  network?: NetworkInfo | null;
}

/** A transaction's hash or an address, with a link to it where the network has an explorer. */
export function OnChain({ page, text, isWhole, network }: Props) {
  const { info } = useSession();
  const href = network !== null && explorerLink(network ?? info, page, text);
  const label = `Open ${shorten(text)} in the explorer`;
  return (
    <>
      <Copy {...{ text, isWhole }} />
      {href && (
        <a class="explorer" href={href} target="_blank" rel="noreferrer" title={label} aria-label={label}>
          ↗
        </a>
      )}
    </>
  );
}

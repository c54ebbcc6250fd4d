import type { Family, NetworkInfo, Rpc, Wallet } from "../../sdk/index.ts";
import { Store } from "../state/store.ts";

export interface Connection {
  wallet: Wallet;
  /** The wallet's own node, where it has one. */
  node?: Rpc;
  /** Calls back, with what changed, once this no longer holds. Gives what stops that. */
  watch?(onEnded: (change: string) => void): () => void;
}

/** A wallet that can be offered. Its name and icon are whatever it says they are. */
export interface Connector {
  /** The same after a reload. */
  id: string;
  family: Family;
  name: string;
  icon?: string;
  /** @param isSilent Asks the person nothing, and gives nothing unless the wallet already allows this site. */
  connect(info: NetworkInfo, isSilent: boolean): Promise<Connection | undefined>;
}

/** The browser's wallets, as they announce themselves. */
export const discovered = new Store<Connector[]>([]);

export function announce(connector: Connector): void {
  const icon = /^data:image\//.test(`${connector.icon}`.trim()) ? connector.icon : undefined;
  const others = discovered.value.filter(({ id }) => id !== connector.id);
  discovered.set([...others, { ...connector, name: `${connector.name}`.slice(0, 60), icon }]);
}

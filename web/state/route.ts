// The network and the page are in the URL's fragment, as `#/evm-local/market`, so a reload or a link keeps both.
import { Store, useStore } from "./store.ts";

const fragment = new Store(location.hash);
addEventListener("hashchange", () => fragment.set(location.hash));

export function useRoute(): { network?: string; page?: string } {
  const [, network, page] = useStore(fragment).split("/");
  return { network, page };
}

export function linkTo(network: string, page: string): string {
  return `#/${network}/${page}`;
}

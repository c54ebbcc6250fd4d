import { keyWallet, type NetworkInfo, secretKey } from "../../sdk/index.ts";
import { isLocal } from "../state/local.ts";
import { saved } from "../state/saved.ts";
import type { Connector } from "./connector.ts";

/** Its key lies unprotected in this browser, so it is offered only where nothing has value. */
export function throwawayFor(info: NetworkInfo): Connector | undefined {
  const { family, rpcUrl } = info;
  if (!rpcUrl || !isLocal(info)) return undefined;
  return {
    id: "throwaway",
    family,
    name: "Throwaway wallet",
    async connect() {
      const kept = saved<string>("throwaway", info);
      const secret = kept.load() ?? secretKey(family);
      kept.save(secret);
      return { wallet: keyWallet(info, rpcUrl, secret) };
    },
  };
}

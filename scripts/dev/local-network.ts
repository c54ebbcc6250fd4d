import type { Chain } from "../../sdk/chains/chain.ts";
import { waitFor } from "../../sdk/chains/send.ts";
import type { Family, Manifest } from "../../sdk/deployment/manifest.ts";
import type { LocalAccounts } from "./accounts.ts";

const SOL = 10n ** 9n;

export interface LocalNetwork {
  name: string;
  family: Family;
  rpcUrl: string;
  accounts: LocalAccounts;
}

export interface LocalDeployment extends LocalNetwork {
  manifest: Manifest;
}

/** anvil funds its accounts at genesis. On Solana, whichever has fallen below half its share gets another. */
export function fundAccounts(chain: Chain, { users, feeKeys, faucet, deployer }: LocalAccounts): Promise<unknown> {
  const shares = [
    ...[...users, ...feeKeys, deployer].map(({ address }) => [address, 1000n * SOL] as const),
    [faucet.address, 100_000n * SOL] as const,
  ];
  return chain.match<Promise<unknown>>({
    evm: async () => {},
    solana: (solana) =>
      Promise.all(
        shares.map(async ([address, share]) => {
          if ((await chain.balance(address)) >= share / 2n) return;
          await waitFor(
            chain,
            await solana.rpc<string>("requestAirdrop", address, Number(share), { commitment: "confirmed" }),
          );
        }),
      ),
  });
}

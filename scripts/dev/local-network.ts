import { packagePath } from "../../host/paths.ts";
import type { Chain } from "../../sdk/chains/chain.ts";
import { evmSigner } from "../../sdk/chains/evm/wallet.ts";
import { waitFor } from "../../sdk/chains/send.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import { modules } from "../../sdk/modules/list.ts";
import { type Artifact, readArtifact } from "../../toolchain/contracts/artifact.ts";
import type { LocalChainsOptions } from "../chains/index.ts";
import { MODULE_CODE } from "../contracts/catalogue.ts";
import { deployContract } from "../deploy/evm.ts";
import type { LocalAccounts } from "./accounts.ts";

const SOL = 10n ** 9n;

export interface LocalNetwork {
  name: string;
  family: Family;
  rpcUrl: string;
  accounts: LocalAccounts;
}

/** On Solana the programs are part of the local chain, at the ids that they declare. */
export function localPrograms(upgradeAuthority: string): LocalChainsOptions["programs"] {
  return Object.entries(MODULE_CODE).map(([name, { program }]) => ({
    id: programId(name),
    path: packagePath(program),
    upgradeAuthority,
  }));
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

/**
 * A module's address. A contract that is on the chain already stays, with its state.
 * @param constructorArgs An artifact among them is deployed first, and stands for its address.
 */
export function provideModule(
  chain: Chain,
  network: LocalNetwork,
  name: keyof typeof MODULE_CODE,
  ...constructorArgs: (string | Artifact)[]
): Promise<string> {
  return chain.match({
    async evm(evm) {
      const known = chain.deployment.contracts[name];
      if (known && (await evm.rpc("eth_getCode", known, "latest")) !== "0x") return known;
      const signer = evmSigner(network.accounts.deployer.secretKey, network.rpcUrl, chain.deployment.chainId);
      const args: string[] = [];
      for (const it of constructorArgs) args.push(typeof it === "string" ? it : await deployContract(signer, it));
      return deployContract(signer, readArtifact(MODULE_CODE[name].contract), ...args);
    },
    solana: async () => programId(name),
  });
}

function programId(module: string): string {
  return modules[module]?.idl.address as string;
}

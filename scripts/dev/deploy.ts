import { walletOf } from "../../host/signing/sign.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { tokenBalance } from "../../sdk/tokens/balance.ts";
import { mintTestToken } from "../../sdk/tokens/mint-test-token.ts";
import type { AppSource } from "../../toolchain/app/read.ts";
import { deployAt } from "../deploy/deploy.ts";
import { openSite, type Site } from "../deploy/site.ts";
import { findTarget } from "../deploy/target.ts";
import { testTokenOf } from "../deploy/tokens.ts";
import type { Deployable } from "../modules/catalogue.ts";
import type { LocalAccounts } from "./accounts.ts";
import { fundAccounts, type LocalNetwork } from "./local-network.ts";
import { type LocalProgram, localPrograms } from "./local-programs.ts";

/** What each printed account starts with, and what the faucet gives: 10,000 tUSD. */
export const TEST_TOKEN_GRANT: bigint = 10_000n * 10n ** 6n;

export interface LocalApps {
  /** Those that are given to this start. */
  apps: AppSource[];
  /** Theirs, and those of the apps that earlier starts deployed. */
  programs: LocalProgram[];
  onProgress(line: string): void;
}

export const NO_APPS: LocalApps = { apps: [], programs: [], onProgress: () => {} };

/**
 * `proofrail deploy --upgrade`, on a local chain with its public keys. It picks up wherever it was cut off.
 * @param wanted Those that do not exist on this chain are left out.
 */
export async function deployLocally(
  network: LocalNetwork,
  folder: string,
  wanted: Deployable[],
  { apps, programs, onProgress }: LocalApps = NO_APPS,
): Promise<Manifest> {
  const { name, family, rpcUrl, accounts } = network;
  const options = { network: name, rpcUrl, dir: folder, testnet: true, testToken: accounts.faucet.address };
  const programIds = Object.fromEntries(
    [...localPrograms(accounts.deployer.address), ...programs].map(({ module, id }) => [module, id]),
  );
  const deployer = FAMILIES[family].keySigner(accounts.deployer.secretKey);
  const site = await openSite({ ...(await findTarget(options)), programIds }, folder, deployer, () => {});

  await fundAccounts(site.chain(), accounts);
  // The grants come before any module, so that a later start can tell that they were made.
  if (Object.keys(site.manifest.contracts).length === 0) {
    await deployAt(site, { ...options, modules: [] });
    await grantTestTokens(site, accounts);
  }
  const modules = wanted.flatMap((module) => (module.families.includes(family) ? module.name : []));
  const here = apps.filter((app) => app[family]);
  const { manifest, notices } = await deployAt(
    site,
    { ...options, modules, upgrade: true, allowLostHistory: true },
    here,
  );
  for (const notice of notices) onProgress(`${name}: ${notice}`);
  return manifest;
}

async function grantTestTokens(site: Site, { users, faucet }: LocalAccounts): Promise<void> {
  const [chain, token] = [site.chain(), testTokenOf(site.manifest)?.address as string];
  const minter = walletOf(chain, FAMILIES[site.manifest.family].keySigner(faucet.secretKey));
  for (const { address } of users) {
    if ((await tokenBalance(chain, token, address)) > 0n) continue;
    const grant = mintTestToken(token, minter.address, address, TEST_TOKEN_GRANT);
    await sendAll(chain, minter, await chain.prepare(minter.address, grant));
  }
}

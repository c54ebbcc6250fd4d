import { keccak256 } from "ethers";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { failure } from "../../../sdk/errors.ts";
import { type Artifact, readArtifact } from "../../../toolchain/contracts/artifact.ts";
import { type Deployable, heldKeyId } from "../../modules/catalogue.ts";
import type { ModuleContract } from "../../modules/module.ts";
import { leftBehind, planEvmApp } from "../apps/contracts.ts";
import { type Keys, withKeyStep } from "../keys.ts";
import { policyKeyStep } from "../policy-keys.ts";
import type { DeployOptions } from "../request.ts";
import { listModule, type Site, type Step } from "../site.ts";
import { addToken, minterOf, TEST_TOKEN, wantsTestToken } from "../tokens.ts";
import { outdatedModules, standsOn } from "../upgrade.ts";
import { createOnce, isMadeBy } from "./create.ts";
import { readPrices } from "./prices.ts";
import { findStaged, replacementStep, stagedName, unstage } from "./replace.ts";

/** For a constructor that stores a key. */
const STORING_KEY_GAS = 360_000n;

interface Creation {
  /** Its key in the manifest's `origin.code`. */
  name: string;
  /** For the step's summary; by default its name. */
  title?: string;
  artifact: Artifact;
  /** Asked for when the step runs, since earlier steps make what they name. */
  args?(): unknown[];
  storesKey?: boolean;
  onMade(address: string): void;
}

export async function planEvm(
  site: Site,
  chain: EvmChain,
  modules: Deployable[],
  keys: Keys,
  options: DeployOptions,
): Promise<Step[]> {
  if (options.authority !== undefined)
    throw failure("invalid_request", "--authority is for Solana: the contracts have no owner and cannot change");
  const prices = await readPrices(chain);
  const keyCost = prices.key;

  async function creationStep({ name, title = name, artifact, args, storesKey, onMade }: Creation): Promise<Step> {
    const earlier = site.manifest.origin.code[name];
    const isMade = earlier && (await isMadeBy(chain, earlier));
    return {
      summary: isMade ? `Record the ${title} contract, which is on the chain` : `Deploy the ${title} contract`,
      cost: isMade ? 0n : await prices.creation(artifact.bytecode, storesKey ? STORING_KEY_GAS : 0n),
      async run() {
        onMade(await createOnce(site, chain, name, artifact, args?.() ?? []));
        site.save();
      },
    };
  }

  const steps: Step[] = [];
  if (wantsTestToken(site, options)) steps.push(await creationStep(testTokenCreation(site, chain, options)));
  const outdated = options.upgrade ? outdatedModules(site.manifest, site.catalogue) : [];
  const [listings, replacedKeys] = [new Map<string, () => void>(), [] as string[]];
  /** The contracts that this run has made, listed or not. */
  const made: Record<string, string> = {};
  /** Those that it is to make. */
  const coming = new Set<string>();
  for (const module of modules) {
    const [{ name, circuit }, own] = [module, [] as Step[]];
    const isStaged = standsOn(site.catalogue, name, outdated);
    if (module.contract && (isStaged || !site.manifest.contracts[name])) {
      const { prerequisites, creation, list } = await creationsOf(site, chain, module, options, made);
      coming.add(name);
      if (isStaged) listings.set(name, list);
      const onMade = (address: string): void => {
        made[name] = address;
        if (!isStaged) list();
      };
      const naming =
        isStaged || findStaged(site, name) ? { name: stagedName(site, name), title: `new ${name}` } : { name };
      for (const each of [...prerequisites, { ...creation, ...naming, onMade }]) own.push(await creationStep(each));
    }
    // A key that a constructor takes cannot wait for the listing.
    if (listings.has(name) && circuit && !circuit.heldKey && keys.missing.includes(circuit.name)) {
      replacedKeys.push(circuit.name);
      steps.push(...own);
    } else steps.push(...(await withKeyStep(site, keys, module, own, keyCost)));
  }
  if (listings.size > 0)
    steps.push(replacementStep(site, listings, replacedKeys, BigInt(replacedKeys.length) * (await keyCost())));
  for (const key of keys.policies) steps.push(policyKeyStep(site, key, await keyCost()));
  for (const { app } of modules) if (app) steps.push(...(await planEvmApp(site, app, coming, prices, options)));
  const last = steps.at(-1);
  if (last) last.notices = [...(last.notices ?? []), ...leftBehind(site, coming)];
  return steps;
}

function testTokenCreation(site: Site, chain: EvmChain, options: DeployOptions): Creation {
  const minter = minterOf(site, chain, options);
  return {
    name: "test-token",
    artifact: readArtifact("contracts/tokens/TestToken"),
    args: () => [minter],
    onMade: (address) => addToken(site, { ...TEST_TOKEN, address }),
  };
}

interface ModuleCreations {
  /** Those that the chain lacks. */
  prerequisites: Creation[];
  creation: Pick<Creation, "artifact" | "args" | "storesKey">;
  /** Puts it in the manifest, once it is made. */
  list(): void;
}

async function creationsOf(
  site: Site,
  chain: EvmChain,
  module: Deployable,
  options: DeployOptions,
  made: Record<string, string>,
): Promise<ModuleCreations> {
  const [{ manifest, target }, contract] = [site, module.contract as ModuleContract];
  const needed = Object.entries(contract.prerequisites ?? {});
  const addresses: Record<string, string> = {};
  const prerequisites: Creation[] = [];
  for (const [name, { artifact, find, token }] of needed) {
    const listed = manifest.tokens.find(({ symbol }) => symbol === token?.symbol);
    const found = listed?.address ?? (await find?.(chain, target, options)) ?? deployedBefore(site, name, artifact());
    if (found) addresses[name] = found;
    else prerequisites.push({ name, artifact: artifact(), onMade: (address) => (addresses[name] = address) });
  }
  return {
    prerequisites,
    creation: {
      artifact: contract.artifact(),
      args: () => contract.args?.({ ...manifest.contracts, ...made, ...addresses }, heldKeyId(manifest, module)) ?? [],
      storesKey: module.circuit?.heldKey !== undefined,
    },
    list() {
      unstage(site, module.name);
      listModule(manifest, module, made[module.name] as string);
      for (const [name, { token }] of needed)
        if (token) addToken(site, { ...token, address: addresses[name] as string });
    },
  };
}

/** The address of a prerequisite that an earlier run made from this same bytecode. */
function deployedBefore({ manifest }: Site, name: string, { bytecode }: Artifact): string | undefined {
  const code = manifest.origin.code[name];
  return code?.hash && code.creation === keccak256(bytecode) ? code.address : undefined;
}

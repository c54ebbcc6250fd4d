// An app's contracts. One whose code or arguments differ is made anew, and so is each that names it.
import { keccak256, ZeroAddress } from "ethers";
import { sha256 } from "../../../host/sha256.ts";
import { connectThrough } from "../../../sdk/chains/connect.ts";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { explain } from "../../../sdk/chains/evm/explain.ts";
import type { Code } from "../../../sdk/deployment/manifest.ts";
import { failure, naming } from "../../../sdk/errors.ts";
import {
  argumentsOf,
  creationData,
  linkedCode,
  type Part,
  partPlaceholder,
  placeholdersOf,
} from "../../../toolchain/app/contracts.ts";
import type { AppSource } from "../../../toolchain/app/read.ts";
import { createOnce, isMadeBy } from "../evm/create.ts";
import type { Prices } from "../evm/prices.ts";
import { KEY_REGISTRY } from "../publish-key.ts";
import type { DeployOptions } from "../request.ts";
import type { Site, Step } from "../site.ts";
import { foreignCode, planExisting } from "./existing.ts";
import { keySteps } from "./keys.ts";
import { type AppPlan, isPartOf, isSameJson, recordOf, replaceCode, withListing } from "./listing.ts";
import { valuesOf } from "./values.ts";

/** For a constructor that cannot be simulated yet. */
const CONSTRUCTOR_GAS = 1_000_000n;

type Contracts = NonNullable<AppSource["evm"]>;

/** A new contract's key in `origin.code`, until the app is listed with it. */
const staged = (entry: string): string => `${entry} (new)`;

/** @param coming The modules and apps that get a new address in this run. If this one does, it is added. */
export async function planEvmApp(
  site: Site,
  app: AppSource,
  coming: Set<string>,
  prices: Prices,
  options: DeployOptions,
): Promise<Step[]> {
  const [{ contracts }, { existing }] = [site.manifest, app.evm as Contracts];
  const settled = Object.fromEntries(Object.entries(contracts).filter(([name]) => !coming.has(name)));
  const registering = await keySteps(site, app, coming.has(KEY_REGISTRY), prices.key);
  const plan = existing
    ? await planExisting(site, app, settled)
    : await planParts(site, app, valuesOf(site, app, settled), prices, registering.length === 0);
  if (!contracts[app.name] || plan.outcome) coming.add(app.name);
  return withListing(site, app, { ...plan, steps: [...registering, ...plan.steps] }, options);
}

/** A notice for each app that this run leaves with the address of a contract that it replaces. */
export function leftBehind({ manifest: { origin, contracts }, catalogue }: Site, coming: Set<string>): string[] {
  return Object.entries(origin.apps ?? {}).flatMap(([name, { needs }]) => {
    const replaced = catalogue[name]?.app ? [] : needs.filter((it) => coming.has(it) && contracts[it]);
    return replaced.map((it) => `The ${name} app still uses the old ${it}, until it is upgraded with its --app`);
  });
}

/**
 * @param planned The values that are known before any step runs.
 * @param hasKeys Whether the chain has the app's keys, which a constructor may ask for.
 */
async function planParts(
  site: Site,
  app: AppSource,
  planned: Map<string, string>,
  prices: Prices,
  hasKeys: boolean,
): Promise<AppPlan> {
  const [{ manifest, signer }, { name, path }] = [site, app];
  const [{ code }, { parts, linked, description }] = [manifest.origin, app.evm as Contracts];
  // With the app's ABI, so that a constructor's error has its name.
  const alone = { ...manifest, contracts: { [name]: ZeroAddress }, apps: { [name]: description } };
  const chain = connectThrough(alone, (site.chain() as EvmChain).rpc) as EvmChain;
  const entryOf = (part: string | undefined): string => (part ? `${name}/${part}` : name);
  /** By key in `origin.code`: all that the app is to consist of. */
  const next: Record<string, Code> = {};
  const settle = (part: string | undefined, entry: Code): void => {
    next[entryOf(part)] = entry;
    if (part) planned.set(partPlaceholder(part), entry.address);
  };

  for (const [library, address] of Object.entries(linked)) {
    const found = await foreignCode(chain, address);
    if (!found)
      throw failure("invalid_config", `${path}: evm.libraries.${library}: ${manifest.name} has no code at ${address}`);
    settle(library, found);
  }

  async function stepFor(part: Part, data: string | undefined, bytecode: string): Promise<Step> {
    const [entry, title] = [staged(entryOf(part.name)), entryOf(part.name)];
    const [earlier, blame] = [code[entry], naming(`${path}: the ${title} contract`)];
    const isMade = data && earlier?.creation === keccak256(data) && (earlier.hash || (await isMadeBy(chain, earlier)));
    if (isMade) settle(part.name, earlier);
    const simulate = (): Promise<bigint> =>
      chain
        .rpc<string>("eth_estimateGas", { from: signer.address, data })
        .then(BigInt, (error) => blame(explain(chain, error)));
    const gas = data && hasKeys && !isMade ? await simulate() : undefined;
    const size = data ?? linkedCode(part, new Map([...part.links.values()].map((it) => [it, ZeroAddress])));
    return {
      summary: isMade ? `Record the ${title} contract, which is on the chain` : `Deploy the ${title} contract`,
      cost: isMade ? 0n : await (gas ? prices.simulated(size, gas) : prices.creation(size, CONSTRUCTOR_GAS)),
      async run() {
        const known = new Map([...planned, ...valuesOf(site, app)]);
        const artifact = { abi: [part.signature], bytecode: linkedCode(part, known) };
        await createOnce(site, chain, entry, artifact, argumentsOf(part, known)).catch(blame);
        settle(part.name, { ...(code[entry] as Code), bytecode });
      },
    };
  }

  const [steps, changes] = [[] as Step[], [] as string[]];
  let isReplaced = false;
  for (const part of parts) {
    const [current, bytecode] = [code[entryOf(part.name)], sha256(Buffer.from(part.bytecode))];
    const data = placeholdersOf(part).every((it) => planned.has(it)) ? creationData(part, planned) : undefined;
    if (data && current?.hash && current.creation === keccak256(data)) {
      settle(part.name, current);
      continue;
    }
    const what = current?.bytecode !== bytecode ? "code" : part.links.size > 0 ? "arguments or libraries" : "arguments";
    changes.push(`the ${what} of ${part.name ?? "its contract"}`);
    isReplaced ||= part.name === undefined;
    steps.push(await stepFor(part, data, bytecode));
  }

  const [listed, record] = [manifest.contracts[name], recordOf(site, name)];
  const present = Object.keys(code).filter((entry) => isPartOf(name, entry));
  return {
    steps,
    changes,
    outcome: isReplaced
      ? `a new contract starts empty; the old one, at ${listed}, keeps its state and funds, and is no longer served`
      : undefined,
    isUnrecorded: !isSameJson(present.sort(), Object.keys(next).sort()),
    description: () => description,
    record() {
      replaceCode(site, name, next);
      const { address, createdAfter = 0 } = next[name] as Code;
      record.startBlock = Math.max(createdAfter, 0);
      return address;
    },
  };
}

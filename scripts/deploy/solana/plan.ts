import { join } from "node:path";
import { PublicKey } from "@solana/web3.js";
import { walletOf } from "../../../host/signing/sign.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { rentOf } from "../../../sdk/chains/solana/prepare.ts";
import { failure } from "../../../sdk/errors.ts";
import { initializeMint, MINT_SIZE, TOKEN_PROGRAM } from "../../../sdk/tokens/spl.ts";
import type { Ids } from "../../../toolchain/programs/own-ids.ts";
import { type Deployable, heldKeyId } from "../../modules/catalogue.ts";
import type { ModuleProgram } from "../../modules/module.ts";
import { findAppSlot, planSolanaApp } from "../apps/program.ts";
import { circuitFolder } from "../circuits.ts";
import { type Keys, withKeyStep } from "../keys.ts";
import { policyKeyStep } from "../policy-keys.ts";
import type { DeployOptions } from "../request.ts";
import { listModule, type Site, type Step } from "../site.ts";
import { addToken, minterOf, TEST_TOKEN, wantsTestToken } from "../tokens.ts";
import { outdatedModules } from "../upgrade.ts";
import { isFinished, isPassedOn, readAuthority, toHandOver } from "./authority.ts";
import { programFor } from "./binaries.ts";
import { lastDeployedAt } from "./loader.ts";
import { Payer, seededAddress } from "./payer.ts";
import { authorityStep, feesOf, findSlot, installStep, reclaimStep, type Slot } from "./programs.ts";

/** Bounds, in bytes, on the accounts that a key's step makes, with its buffer, and on a program's config. */
const KEY_ACCOUNTS = [1300, 1300, 80];
const CONFIG_ACCOUNT = [1300];

export async function planSolana(
  site: Site,
  chain: SolanaChain,
  modules: Deployable[],
  keys: Keys,
  options: DeployOptions,
): Promise<Step[]> {
  const { manifest, signer, onProgress } = site;
  const payer = new Payer(chain, signer, options.priorityFee ?? 0);
  const successor = await readAuthority(site, chain, options.authority);
  const names = modules.map(({ name }) => name);
  const slots: Slot[] = [];
  for (const { name, program } of Object.values(site.catalogue))
    if (program) slots.push({ ...(await findSlot(site, payer, name)), successor });
  const apps = Object.values(site.catalogue).filter(({ name, app }) => app ?? manifest.origin.apps?.[name]);
  for (const { name, app } of apps) {
    const slot = await findAppSlot(site, payer, name, app);
    if (slot) slots.push({ ...slot, successor });
  }
  const ids: Ids = Object.fromEntries([
    ...Object.entries(manifest.contracts),
    ...slots.map(({ module, address }) => [module, address]),
    ...apps.flatMap(({ name, app }) => (app?.solana?.existing ? [[name, app.solana.existing.address]] : [])),
  ]);
  // One that is not listed yet may be what a run of an earlier version left.
  const installs = (slot: Slot): boolean =>
    names.includes(slot.module) &&
    (!slot.deployed || !manifest.contracts[slot.module] || (options.upgrade === true && !isFinished(slot)));
  const outdated = options.upgrade ? outdatedModules(manifest, site.catalogue) : [];
  // `--app` names an app, as `--modules` does a module.
  const given = modules.flatMap(({ name, app }) => (app ? name : []));
  const named = given.length > 0 ? [...(options.modules ?? []), ...given] : options.modules;
  const handedOver = toHandOver(site, slots, [...names, ...apps.map(({ name }) => name)], {
    ...options,
    modules: named,
  });

  const steps: (Step | undefined)[] = [];
  for (const slot of slots)
    if (!installs(slot) && !site.catalogue[slot.module]?.app?.solana?.binary) steps.push(await reclaimStep(slot));
  if (wantsTestToken(site, options)) steps.push(await testTokenStep(site, payer, options));
  const keyCost = async (): Promise<bigint> => (await rentOf(chain, KEY_ACCOUNTS)) + feesOf(payer, 4);
  // Each comes after those that it needs, so no new program ever counts on what an old one does not do.
  for (const module of modules.filter(({ app }) => !app)) {
    const { name } = module;
    const slot = slots.find((it) => it.module === name) as Slot;
    if (installs(slot))
      steps.push((await installStep(slot, programFor(site.catalogue, name, ids))) ?? (await reclaimStep(slot)));
    const opening = manifest.contracts[name] ? [] : [await openingStep(slot, module)];
    if (outdated.includes(name)) opening.push(revisionStep(slot, module, options));
    steps.push(...(await withKeyStep(site, keys, module, opening, keyCost)));
  }
  for (const key of keys.policies) steps.push(policyKeyStep(site, key, await keyCost()));
  for (const { name, app } of modules) {
    const slot = slots.find(({ module }) => module === name);
    if (app) steps.push(...(await planSolanaApp(site, app, slot, ids, keyCost, options)));
  }
  // Last, since only a program's authority can set it up.
  if (successor !== undefined)
    for (const slot of handedOver) {
      if (!isPassedOn(slot, options)) steps.push(authorityStep(slot, successor));
      else onProgress(`The ${slot.module} program keeps its upgrade authority: ${slot.deployed?.authority ?? "none"}`);
    }
  return steps.filter((step) => step !== undefined);
}

/** After the program and its key, so that the manifest never promises what the chain cannot do. */
function revisionStep({ site, payer, address }: Slot, module: Deployable, options: DeployOptions): Step {
  const [{ manifest, target, onProgress }, { name }] = [site, module];
  return {
    summary: `List the ${name} program at revision ${module.revision}`,
    cost: 0n,
    async run() {
      await module.program?.saveAtUpgrade?.(payer.chain, { manifest, rpcUrl: target.rpcUrl, options, onProgress });
      // From the chain, since a multisig may have sent the upgrade. A local chain's programs come with it, at slot 0.
      const replacedAfter = (await lastDeployedAt(payer.chain, address)) - 1;
      const replaced = { module: name, revision: manifest.revisions?.[name] ?? 1, replacedAfter };
      if (replacedAfter >= 0) manifest.earlierPrograms = [replaced, ...(manifest.earlierPrograms ?? [])];
      listModule(manifest, module, address);
      site.save();
    },
  };
}

/** A module enters the manifest's `contracts` only once it can be used. */
async function openingStep({ site, payer, address }: Slot, module: Deployable): Promise<Step> {
  const [{ name, circuit }, { initialize, tokens = [] }] = [module, module.program as ModuleProgram];
  return {
    summary: `${initialize ? "Set up" : "List"} the ${name} program`,
    cost: initialize ? (await rentOf(payer.chain, CONFIG_ACCOUNT)) + feesOf(payer, 1) : 0n,
    async run() {
      const [chain, keyId] = [site.chain({ [name]: address }) as SolanaChain, heldKeyId(site.manifest, module)];
      await initialize?.(chain, walletOf(chain, site.signer), name, keyId);
      // It may have been set up under a manifest that is lost.
      if (circuit?.heldKey && (await circuit.heldKey(chain)) !== keyId) {
        const cause = `is not the key that the ${name} module on ${site.manifest.name} holds; restore it from a backup`;
        throw failure("invalid_circuit", `${join(site.folder, circuitFolder(circuit.name))}: ${cause}`);
      }
      for (const token of tokens) addToken(site, token);
      listModule(site.manifest, module, address);
      site.save();
    },
  };
}

async function testTokenStep(site: Site, payer: Payer, options: DeployOptions): Promise<Step> {
  const { chain } = payer;
  const minter = minterOf(site, chain, options);
  const [seed, owner] = [`${site.manifest.origin.salt}/${TEST_TOKEN.symbol}`, new PublicKey(TOKEN_PROGRAM)];
  const address = await seededAddress(payer.address, seed, owner);
  return {
    summary: "Make the test token",
    cost: (await rentOf(chain, [MINT_SIZE])) + feesOf(payer, 1),
    async run() {
      if ((await chain.account(address))?.owner !== TOKEN_PROGRAM) {
        const initialize = initializeMint({ address, program: TOKEN_PROGRAM }, TEST_TOKEN.decimals, minter);
        await payer.send("Make the test token", ...(await payer.allocate(seed, owner, MINT_SIZE)), initialize);
      }
      addToken(site, { ...TEST_TOKEN, address });
      site.save();
    },
  };
}

import { PublicKey } from "@solana/web3.js";
import { walletOf } from "../../../host/signing/sign.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { rentOf } from "../../../sdk/chains/solana/prepare.ts";
import { within } from "../../../sdk/errors.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { initializeMint, MINT_SIZE, TOKEN_PROGRAM, WRAPPED_SOL } from "../../../sdk/tokens/spl.ts";
import { buildWithIds, findCompilers, type OwnProgram } from "../../../toolchain/programs/own-ids.ts";
import { MODULE_CODE } from "../../contracts/catalogue.ts";
import { type Keys, keyStep } from "../keys.ts";
import { policyKeyStep } from "../policy-keys.ts";
import { CIRCUIT_OF, type DeployOptions, heldKeyId, type ModuleName } from "../request.ts";
import type { Site, Step } from "../site.ts";
import { addToken, TEST_TOKEN, wantsTestToken } from "../tokens.ts";
import { readAuthority, toHandOver } from "./authority.ts";
import { initializeModule } from "./initialize.ts";
import { Payer, seededAddress } from "./payer.ts";
import { authorityStep, feesOf, findSlot, installStep, reclaimStep, type Slot } from "./programs.ts";

/** Bounds, in bytes, on the accounts that a key's step makes, with its buffer, and on a program's config. */
const KEY_ACCOUNTS = [1300, 1300, 80];
const CONFIG_ACCOUNT = [1300];

/** @param builds Whether to compile, which takes minutes. Without it the steps have a cost, and cannot run. */
export async function planSolana(
  site: Site,
  chain: SolanaChain,
  modules: ModuleName[],
  keys: Keys,
  options: DeployOptions & { builds: boolean },
): Promise<Step[]> {
  const { manifest, signer, onProgress } = site;
  const payer = new Payer(chain, signer, options.priorityFee ?? 0);
  const successor = await readAuthority(site, chain, options.authority);
  const slots: Slot[] = [];
  for (const module of Object.keys(MODULE_CODE) as ModuleName[])
    slots.push({ ...(await findSlot(site, payer, module)), successor });
  const ids = Object.fromEntries(slots.map(({ module, address }) => [module, address]));
  const installs = ({ module, deployed }: Slot): boolean =>
    modules.includes(module) && (!deployed || options.upgrade === true);
  const chosen = slots.filter(({ module }) => modules.includes(module));
  const handedOver = toHandOver(site, slots, modules, options);
  if (slots.some(installs) && !options.dryRun) findCompilers();

  const steps: (Step | undefined)[] = [];
  for (const slot of slots) if (!installs(slot)) steps.push(await reclaimStep(slot));
  if (wantsTestToken(site, options)) steps.push(await testTokenStep(site, payer, options));
  const keyCost = async (): Promise<bigint> => (await rentOf(chain, KEY_ACCOUNTS)) + feesOf(payer, 4);
  for (const slot of chosen) {
    const { module } = slot;
    if (installs(slot)) {
      const onBuild = (): void => onProgress(`Building the ${module} program for the id ${slot.address}`);
      const build: OwnProgram | undefined = options.builds ? await buildWithIds(module, ids, onBuild) : undefined;
      const step = await installStep(slot, build);
      steps.push(step ?? (await reclaimStep(slot)));
    }
    const circuit = keys.missing.find((name) => name === CIRCUIT_OF[module]);
    const key = circuit ? keyStep(site, circuit, await keyCost()) : undefined;
    const opening = manifest.contracts[module] ? undefined : await openingStep(slot);
    steps.push(...(module === "verifier" ? [opening, key] : [key, opening]));
  }
  for (const key of keys.policies) steps.push(policyKeyStep(site, key, await keyCost()));
  // Last, since only a program's authority can set it up.
  if (successor !== undefined) steps.push(...handedOver.map((slot) => authorityStep(slot, successor)));
  return steps.filter((step) => step !== undefined);
}

/** A module enters the manifest's `contracts` only once it can be used. */
async function openingStep({ site, payer, module, address }: Slot): Promise<Step> {
  const hasConfig = module !== "verifier" && module !== "vault";
  return {
    summary: `${hasConfig ? "Set up" : "List"} the ${module} program`,
    cost: hasConfig ? (await rentOf(payer.chain, CONFIG_ACCOUNT)) + feesOf(payer, 1) : 0n,
    async run() {
      const chain = site.chain({ [module]: address }) as SolanaChain;
      if (hasConfig)
        await initializeModule(chain, walletOf(chain, site.signer), module, heldKeyId(site.manifest, module));
      if (module === "vault") addToken(site, { symbol: "WSOL", decimals: 9, address: WRAPPED_SOL });
      site.manifest.contracts[module] = address;
      site.save();
    },
  };
}

async function testTokenStep(site: Site, payer: Payer, { testToken }: DeployOptions): Promise<Step> {
  const { chain } = payer;
  const minter =
    testToken === true ? payer.address : within("--test-token", () => parseFields(chain.address, testToken));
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

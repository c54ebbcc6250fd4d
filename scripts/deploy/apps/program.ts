// An app's program. Other code replaces it in place, and its accounts stay.

import { sha256 } from "../../../host/sha256.ts";
import type { App } from "../../../sdk/app/description.ts";
import { connectThrough } from "../../../sdk/chains/connect.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { rentOf } from "../../../sdk/chains/solana/prepare.ts";
import { lookUp } from "../../../sdk/chains/solana/submit.ts";
import { failure, naming, within } from "../../../sdk/errors.ts";
import { kebabCase } from "../../../sdk/parsing/spelling.ts";
import { callField } from "../../../toolchain/app/calls.ts";
import { fill, placeholdersIn } from "../../../toolchain/app/placeholders.ts";
import { type Binary, programAt } from "../../../toolchain/app/program.ts";
import type { AppSource } from "../../../toolchain/app/read.ts";
import type { Call } from "../../../toolchain/app/schema.ts";
import type { Ids } from "../../../toolchain/programs/own-ids.ts";
import type { DeployOptions } from "../request.ts";
import type { Site, Step } from "../site.ts";
import type { Payer } from "../solana/payer.ts";
import { feesOf, findSlot, installStep, isBlocked, reclaimStep, type Slot } from "../solana/programs.ts";
import { findConflict, resume, sendCall, sentTo } from "./calls.ts";
import { planExisting } from "./existing.ts";
import { keySteps } from "./keys.ts";
import { type AppPlan, isSameJson, recordOf, refuseShared, withListing } from "./listing.ts";
import { valuesOf } from "./values.ts";

/** The most that one instruction can make an account grow, in bytes. */
const LARGEST_NEW_ACCOUNT = 10_240;

type Program = NonNullable<AppSource["solana"]>;

/** Where an app's program is, or will be. Nothing, for one that this deployment did not make, and will not. */
export async function findAppSlot(site: Site, payer: Payer, name: string, app?: AppSource): Promise<Slot | undefined> {
  const [{ manifest, target }, { binary, idl, existing } = {}] = [site, app?.solana];
  const code = manifest.origin.code[name];
  const own = code && !code.isForeign && code.address === manifest.contracts[name] ? code.address : undefined;
  if (!binary) return own && (existing?.address ?? own) === own ? findSlot(site, payer, name) : undefined;
  const declared = binary.places && !binary.keypair ? undefined : idl?.address;
  const slot = await findSlot(site, payer, name, target.programIds?.[name] ?? declared ?? own ?? null);
  return { ...slot, keypair: binary.keypair };
}

/** @param ids By module and by app, those of this run included. */
export async function planSolanaApp(
  site: Site,
  app: AppSource,
  slot: Slot | undefined,
  ids: Ids,
  keyCost: () => Promise<bigint>,
  options: DeployOptions,
): Promise<Step[]> {
  const { existing, initialize } = app.solana as Program;
  if (existing && initialize.length > 0 && !site.manifest.contracts[app.name])
    site.onProgress(`${app.path}: solana.initialize is not sent to a program that is named by its address`);
  const plan = existing ? await planExisting(site, app, ids) : await planProgram(slot as Slot, app, ids, options);
  const steps = [...(await keySteps(site, app, false, keyCost)), ...plan.steps];
  return withListing(site, app, { ...plan, steps }, options);
}

async function planProgram(slot: Slot, app: AppSource, ids: Ids, options: DeployOptions): Promise<AppPlan> {
  const [{ site, payer, address }, { name, path }] = [slot, app];
  const [{ manifest }, record, program] = [site, recordOf(site, name), app.solana as Program];
  const { initialize, description: written } = program;
  refuseShared(ids, app, "solana.idl", address);
  const { bytes, idl } = within(path, () => programAt(program.idl, program.binary as Binary, address, ids));
  await checkPlace(slot, app).catch(naming(path));
  const values = (): Map<string, string> => valuesOf(site, app, ids);
  function description(): App | undefined {
    const known = values();
    if (!placeholdersIn(written.accounts).every((it) => known.has(it))) return undefined;
    return { ...written, idl, accounts: fill(written.accounts, known, "solana.accounts") };
  }

  record.startBlock ??= await payer.chain.finalized();
  const left = sentTo(record, address).find(({ pending }) => pending);
  const isUnseen = left && options.dryRun && !(await lookUp(payer.chain, left.signature)).seen;
  if (left && !isUnseen) {
    const isWanted = !findConflict(sentTo(record, address), initialize, values());
    const mayResend = isWanted && initialize.some((call) => isSameJson(call, left.call));
    await resume(payer.chain, record, left, mayResend && !options.dryRun);
  }
  const sent = sentTo(record, address).filter(({ pending }) => !pending);
  const conflict = findConflict(sent, initialize, values());
  if (conflict) {
    const mend = "add an instruction that changes this to the end of solana.initialize, or deploy another program";
    throw failure("invalid_config", `${path}: ${conflict}, and an upgrade keeps its accounts; ${mend}`);
  }

  async function callStep(call: Call, index: number): Promise<Step> {
    const { accounts = [] } = idl.instructions.find((it) => kebabCase(it.name) === kebabCase(call.instruction)) ?? {};
    const written = accounts.filter((it) => "accounts" in it || (it.writable && !it.signer));
    return {
      summary: `Send ${call.instruction} to the ${name} program`,
      cost:
        (await rentOf(
          payer.chain,
          written.map(() => LARGEST_NEW_ACCOUNT),
        )) + feesOf(payer, 1),
      run() {
        const [contracts, apps] = [{ ...manifest.contracts, [name]: address }, { [name]: description() as App }];
        const chain = connectThrough({ ...manifest, contracts, apps }, payer.chain.rpc) as SolanaChain;
        return sendCall(site, chain, name, record, call, values()).catch(naming(`${path}: ${callField(index)}`));
      },
    };
  }

  const [listed, hash] = [manifest.contracts[name], sha256(bytes)];
  const install = await installStep(slot, { binary: bytes, compilers: {} });
  const steps = [install ?? (await reclaimStep(slot))].filter((step) => step !== undefined);
  for (const [i, call] of initialize.entries()) if (i >= sent.length) steps.push(await callStep(call, i));
  const isMoved = listed !== address;
  const isRewritten = install !== undefined || record.hash !== hash;
  return {
    steps,
    changes: [
      ...(isMoved ? ["its program's id"] : isRewritten ? ["the code of its program"] : []),
      ...(!isMoved && initialize.length > sent.length ? [`${callField(sent.length)}, which is new`] : []),
    ],
    outcome: isMoved
      ? `a new program starts empty; the old one, at ${listed}, keeps its accounts, and is no longer served`
      : isRewritten
        ? "the program is replaced in place, and keeps its accounts"
        : undefined,
    isUnrecorded: left !== undefined,
    description,
    record() {
      if (listed && isMoved) record.replaced = [listed, ...(record.replaced ?? [])];
      record.hash = hash;
      return address;
    },
  };
}

async function checkPlace({ site, payer, module, address, deployed, keypair }: Slot, app: AppSource): Promise<void> {
  const [{ deployer, code }, { path, places }] = [site.manifest.origin, app.solana?.binary as Binary];
  if (deployed) {
    if (code[module]?.address === address && !code[module].isForeign) return;
    const cause = `${address} is on the chain, and this manifest did not deploy it; name it with solana.address`;
    throw failure("invalid_config", `solana.program: ${cause}`);
  }
  if (!places && !keypair) {
    const cause = `the program runs only at ${address}, and that id's keypair is not at ${path.replace(/\.so$/i, "")}-keypair.json`;
    throw failure("invalid_config", `solana.keypair: is required, since ${cause}`);
  }
  if (!keypair && payer.address !== deployer)
    throw failure("not_authority", `only the deployer, ${deployer}, can add a program to this deployment`);
  if (keypair && (await isBlocked(payer, address)))
    throw failure("invalid_config", `solana.program: the id ${address} is blocked; build it with a new keypair`);
  if (keypair && (await payer.chain.account(address))?.data.length)
    throw failure("invalid_config", `solana.program: the id ${address} has been used; build it with a new keypair`);
}

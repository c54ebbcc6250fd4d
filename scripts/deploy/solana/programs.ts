// The steps for one module's program: to deploy it, replace it, or pass it on.

import type { Keypair } from "@solana/web3.js";
import { sha256 } from "../../../host/sha256.ts";
import { LOADER, programDataOf } from "../../../sdk/chains/solana/derive.ts";
import { LAMPORTS_PER_SIGNATURE, rentOf } from "../../../sdk/chains/solana/prepare.ts";
import type { Code } from "../../../sdk/deployment/manifest.ts";
import { failure } from "../../../sdk/errors.ts";
import type { OwnProgram } from "../../../toolchain/programs/own-ids.ts";
import { newSalt, type Site, type Step } from "../site.ts";
import {
  closeBuffer,
  type DeployedProgram,
  deploy,
  extend,
  readBuffer,
  readProgram,
  SIZE,
  setAuthority,
  upgrade,
} from "./loader.ts";
import { type Payer, seededAddress } from "./payer.ts";
import { upload, uploadFees } from "./upload.ts";

/** The loader extends a program by no less. */
const LEAST_EXTENSION = 10_240;
/** For each transaction that is not a write. */
const MOST_UNITS = 200_000;

export interface Slot {
  site: Site;
  payer: Payer;
  module: string;
  address: string;
  /** From which, with the deployer, its address follows. */
  seed: string;
  /** In its place, for an app's program that has its id compiled in. */
  keypair?: Keypair;
  deployed?: DeployedProgram;
  /** The authority that this run is to leave it with, if any is asked for. */
  successor?: string | null;
}

/** A seed has at most 32 bytes, which leaves the name 12 in a buffer's. A longer one is hashed. */
export function programSeed(salt: string, module: string): string {
  return `${salt}/${module.length <= 12 ? module : `#${sha256(Buffer.from(module)).slice(2, 13)}`}`;
}

const bufferSeed = ({ site, module }: Slot): string => `${programSeed(site.manifest.origin.salt, module)}/buffer`;
const bufferOf = (slot: Slot): Promise<string> => seededAddress(slot.payer.address, bufferSeed(slot), LOADER);

/** The loader cannot make a program's data account if anyone has sent lamports to its address. */
export async function isBlocked({ chain }: Payer, address: string): Promise<boolean> {
  return (await chain.balance(programDataOf(address))) > 0n;
}

/**
 * Where a module's program is, or will be. A blocked id is given up; its upload still serves the next.
 * @param given Its id, unless that is to follow from a seed. A local chain comes with its programs.
 */
export async function findSlot(
  site: Site,
  payer: Payer,
  module: string,
  given: string | null | undefined = site.target.programIds?.[module] ?? site.manifest.contracts[module],
): Promise<Slot> {
  const { origin } = site.manifest;
  const seed = programSeed(origin.salts?.[module] ?? origin.salt, module);
  const address = given ?? (await seededAddress(origin.deployer, seed, LOADER));
  const deployed = await readProgram(payer.chain, address);
  if (deployed || given || !(await isBlocked(payer, address))) return { site, payer, module, address, seed, deployed };
  origin.salts = { ...origin.salts, [module]: newSalt() };
  return findSlot(site, payer, module, given);
}

export function feesOf({ price }: Payer, transactions: number): bigint {
  return BigInt(transactions) * (LAMPORTS_PER_SIGNATURE + BigInt(Math.ceil((MOST_UNITS * price) / 1e6)));
}

/** Whether `code` is the binary of this size and hash, and then only padding. */
export function holds({ code }: DeployedProgram, { size = 0, hash }: Pick<Code, "size" | "hash">): boolean {
  return sha256(code.subarray(0, size)) === hash && code.subarray(size).every((byte) => byte === 0);
}

export async function installStep(slot: Slot, { binary, ...made }: OwnProgram): Promise<Step | undefined> {
  const { site, payer, module, address, deployed } = slot;
  const { code } = site.manifest.origin;
  const [revision, size] = [site.catalogue[module]?.revision ?? 1, binary.length];
  const entry = { address, size, hash: sha256(binary), ...made };
  const record = (): void => {
    code[module] = { ...entry, revision, authority: deployed ? deployed.authority : payer.address };
    site.save();
  };
  if (deployed && holds(deployed, entry)) {
    if (code[module]?.hash === entry.hash && code[module].address === address) return undefined;
    return { summary: `Record the ${module} program, which is on the chain`, cost: 0n, run: async () => record() };
  }
  if (deployed) checkAuthority(slot, deployed);

  const growth = deployed && size > deployed.code.length ? Math.max(size - deployed.code.length, LEAST_EXTENSION) : 0;
  const { chain } = payer;
  const [paid, buffer] = [await chain.balance(await bufferOf(slot)), await rentOf(chain, [SIZE.bufferHeader + size])];
  const rent = deployed
    ? (await rentOf(chain, [growth])) - (await rentOf(chain, [0]))
    : await rentOf(chain, [SIZE.program, SIZE.dataHeader + size]);
  const atLeastZero = (lamports: bigint): bigint => (lamports > 0n ? lamports : 0n);
  return {
    summary: `${deployed ? "Upgrade" : "Deploy"} the ${module} program`,
    cost: uploadFees(size, payer.price) + feesOf(payer, 4) + (deployed ? rent : atLeastZero(rent - paid)),
    deposit: deployed ? atLeastZero(buffer - paid) : 0n,
    async run() {
      // So that a run which is cut off after the last transaction has left the program's hash behind.
      if (!deployed) record();
      const source = await upload(payer, bufferSeed(slot), binary, (percent) =>
        site.onProgress(`  uploaded ${percent}%`),
      );
      if (deployed) {
        if (growth > 0) await payer.send("Make room for the program", extend(address, payer.address, growth));
        await payer.send("Upgrade the program", upgrade(address, source, payer.address));
        return record();
      }
      if (await isBlocked(payer, address))
        throw failure("transaction_rejected", `a stranger has blocked the id ${address}; run again to take another`);
      const allocation = await payer.allocate(slot.keypair ?? slot.seed, LOADER, SIZE.program);
      const body = [...allocation, deploy(address, source, payer.address, size)];
      await payer.sendWith(slot.keypair, "Deploy the program", body);
    },
  };
}

/** For an upload that was cut off, and that this run has no use for. */
export async function reclaimStep(slot: Slot): Promise<Step | undefined> {
  const [{ payer, module }, buffer] = [slot, await bufferOf(slot)];
  if (!(await readBuffer(payer.chain, buffer))) return undefined;
  return {
    summary: `Take back the rent of an unfinished upload of the ${module} program`,
    cost: feesOf(payer, 1),
    refund: await payer.chain.balance(buffer),
    run: () => payer.send("Close a buffer", closeBuffer(buffer, payer.address)),
  };
}

export function authorityStep(slot: Slot, next: string | null): Step | undefined {
  const { site, payer, module, address, deployed } = slot;
  const isDone = (deployed ? deployed.authority : payer.address) === next;
  if (isDone && (!deployed || site.manifest.origin.code[module]?.authority === next)) return undefined;
  if (deployed && !isDone) checkAuthority(slot, deployed);
  return {
    summary: next
      ? `Hand the ${module} program to ${next}`
      : `Give up, for ever, the right to upgrade the ${module} program`,
    cost: isDone ? 0n : feesOf(payer, 1),
    async run() {
      if (!isDone) await payer.send("Set the upgrade authority", setAuthority(address, payer.address, next));
      (site.manifest.origin.code[module] as Code).authority = next;
      site.save();
    },
  };
}

function checkAuthority({ payer, module }: Slot, { authority }: DeployedProgram): void {
  if (authority === payer.address) return;
  const cause = authority
    ? `its upgrade authority is ${authority}, not ${payer.address}`
    : "its authority was given up";
  throw failure("not_authority", `the ${module} program cannot be changed: ${cause}`);
}

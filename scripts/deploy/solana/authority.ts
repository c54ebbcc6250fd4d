// Whoever may upgrade a program can take all that it holds.
import { PublicKey } from "@solana/web3.js";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { failure, within } from "../../../sdk/errors.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import type { DeployOptions } from "../request.ts";
import type { Site } from "../site.ts";
import { mainnetRefusal } from "../target.ts";
import { outdatedModules } from "../upgrade.ts";
import { holds, type Slot } from "./programs.ts";

/** An address, null to give the right up, or nothing to leave it where it is. */
export async function readAuthority(
  { target }: Site,
  chain: SolanaChain,
  given: string | undefined,
): Promise<string | null | undefined> {
  if (given === undefined) return undefined;
  if (given === "none") return null;
  const address = within("--authority", () => parseFields(chain.address, given));
  if (address === `${PublicKey.default}`)
    throw failure("invalid_address", "--authority: nobody can sign for this address; to give it up, say none");
  if ((target.isMainnet || !PublicKey.isOnCurve(address)) && !(await chain.account(address)))
    throw failure(
      "invalid_address",
      `--authority: ${address} is new to the chain, so it may be mistyped; if it is right, send it some SOL first`,
    );
  return address;
}

/**
 * The programs that `--authority` applies to. It cannot be undone, so it spares a module that is not named; but a
 * mainnet leaves none with the deployer, whose key has been on this machine.
 */
export function toHandOver(site: Site, slots: Slot[], chosen: string[], options: DeployOptions): Slot[] {
  const [{ target, manifest }, { modules = chosen }] = [site, options];
  const { deployer } = manifest.origin;
  const isExposed = ({ module, deployed }: Slot): boolean =>
    target.isMainnet && (deployed ? deployed.authority === deployer : chosen.includes(module));
  const isLeft = (slot: Slot): boolean =>
    slot.successor === deployer || (slot.successor === undefined && isExposed(slot));
  if (target.isMainnet && slots.some(isLeft))
    throw mainnetRefusal(
      target,
      "leaves no program with the deployer, who could take all that it holds; give --authority a multisig's address, or none",
    );
  const handedOver = slots.filter((slot) => isExposed(slot) || modules.includes(slot.module));
  refuseOutdated(site, handedOver, options.upgrade ? chosen : []);
  return handedOver;
}

/** A program that an earlier run passed elsewhere, or froze, and that an upgrade of the others need not touch. */
export function isPassedOn(slot: Slot, { upgrade, modules = [] }: DeployOptions): boolean {
  const { site, module, deployed, successor } = slot;
  if (!upgrade || modules.includes(module) || !isFinished(slot)) return false;
  return deployed?.authority !== successor && deployed?.authority !== site.manifest.origin.deployer;
}

/** Whether the signer cannot change the program, and no upgrade is due: it is the manifest's, at this revision. */
export function isFinished({ site: { manifest, catalogue }, payer, module, deployed }: Slot): boolean {
  const code = manifest.origin.code[module];
  if (!deployed || !code || !manifest.contracts[module] || deployed.authority === payer.address) return false;
  return !outdatedModules(manifest, catalogue).includes(module) && holds(deployed, code);
}

/** Its next authority may be nobody, or a multisig, which has no key to run `--upgrade` with. */
function refuseOutdated({ manifest, catalogue }: Site, handedOver: Slot[], upgraded: string[]): void {
  const staying = outdatedModules(manifest, catalogue).filter((name) => !upgraded.includes(name));
  const stranded = handedOver.flatMap(({ module, deployed, payer, successor }) => {
    const isLeaving = deployed?.authority === payer.address && successor !== undefined && successor !== payer.address;
    return isLeaving && staying.includes(module) ? module : [];
  });
  if (stranded.length === 0) return;
  const cause = `--authority would pass on ${stranded.join(", ")} at an earlier version, which this key could then never upgrade`;
  throw failure("upgrade_needed", `${cause}; add --upgrade, and name them too if you give --modules`);
}

// Whoever may upgrade a program can take all that it holds.
import { PublicKey } from "@solana/web3.js";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { failure, within } from "../../../sdk/errors.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import type { DeployOptions } from "../request.ts";
import type { Site } from "../site.ts";
import { mainnetRefusal } from "../target.ts";
import type { Slot } from "./programs.ts";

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
export function toHandOver(
  { target, manifest }: Site,
  slots: Slot[],
  chosen: string[],
  { modules = chosen }: DeployOptions,
): Slot[] {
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
  return slots.filter((slot) => isExposed(slot) || modules.includes(slot.module));
}

// How the upgradeable loader lays out a program's accounts.
import bs58 from "bs58";
import type { Account } from "./account-store.ts";

export const UPGRADEABLE_LOADER = "BPFLoaderUpgradeab1e11111111111111111111111";

export const PROGRAM_TAG: Buffer = Buffer.from([2, 0, 0, 0]);
/** The tag, a deployment slot of 0, and the flag that an authority follows. */
export const PROGRAM_DATA_PREFIX: Buffer = Buffer.from([3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]);

/** Where an upgradeable program keeps its code. */
export function programDataAddress(account: Account | null): string | undefined {
  const isProgram = account?.owner === UPGRADEABLE_LOADER && PROGRAM_TAG.equals(account.data.subarray(0, 4));
  return isProgram ? bs58.encode(account.data.subarray(4, 36)) : undefined;
}

/** Whether this is code that the loader deployed or upgraded in `slot`. Such code runs only from the next slot. */
export function isDeployedIn(slot: number, account: Account | null): boolean {
  if (account?.owner !== UPGRADEABLE_LOADER || account.data.length < PROGRAM_DATA_PREFIX.length) return false;
  return account.data[0] === PROGRAM_DATA_PREFIX[0] && account.data.readBigUInt64LE(4) === BigInt(slot);
}

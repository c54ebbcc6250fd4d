import { PublicKey } from "@solana/web3.js";
import bs58 from "bs58";
import { readFileUpTo } from "../../../host/files.ts";
import { failure, quote } from "../../../sdk/errors.ts";
import type { Account, Writes } from "./account-store.ts";
import type { Runtime } from "./runtime.ts";

export interface ProgramFile {
  id: string;
  path: string;
  upgradeAuthority: string;
}

export const UPGRADEABLE_LOADER = "BPFLoaderUpgradeab1e11111111111111111111111";

const MAX_ACCOUNT_BYTES = 10 * 2 ** 20;
const PROGRAM_TAG = Buffer.from([2, 0, 0, 0]);
/** The tag, a deployment slot of 0, and the flag that an authority follows. */
const PROGRAM_DATA_PREFIX = Buffer.from([3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]);

/** The two accounts that the upgradeable loader would have made. Refuses a file that the runtime cannot load. */
export function programAccounts(runtime: Runtime, { id, path, upgradeAuthority }: ProgramFile): Writes {
  const [programData] = PublicKey.findProgramAddressSync([addressBytes(id)], new PublicKey(UPGRADEABLE_LOADER));
  const account = (executable: boolean, ...parts: Uint8Array[]): Account => {
    const data = Buffer.concat(parts);
    return { lamports: runtime.rentExemption(data.length), owner: UPGRADEABLE_LOADER, executable, data };
  };
  const binary = readFileUpTo(path, MAX_ACCOUNT_BYTES);
  const writes: Writes = new Map([
    [programData.toBase58(), account(false, PROGRAM_DATA_PREFIX, addressBytes(upgradeAuthority), binary)],
    [id, account(true, PROGRAM_TAG, programData.toBytes())],
  ]);
  if (!runtime.load(id, (address) => writes.get(address) ?? null)) {
    throw failure("unreadable_file", `${path}: not a program that the Solana runtime can load`);
  }
  return writes;
}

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

function addressBytes(address: string): Uint8Array {
  const bytes = bs58.decodeUnsafe(address);
  if (bytes?.length !== 32) throw failure("invalid_address", `${quote(address)} is not a Solana address`);
  return bytes;
}

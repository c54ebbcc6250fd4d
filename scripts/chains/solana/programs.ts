import { PublicKey } from "@solana/web3.js";
import bs58 from "bs58";
import { readFileUpTo } from "../../../host/files.ts";
import { failure, quote } from "../../../sdk/errors.ts";
import type { Account, Writes } from "./account-store.ts";
import { PROGRAM_DATA_PREFIX, PROGRAM_TAG, UPGRADEABLE_LOADER } from "./loader.ts";
import type { Runtime } from "./runtime.ts";

export interface ProgramFile {
  id: string;
  path: string;
  upgradeAuthority: string;
  /** If given, it starts without its accounts, and without the token and system accounts that these signatures made. */
  emptyOf?: string[];
}

const MAX_ACCOUNT_BYTES = 10 * 2 ** 20;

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

function addressBytes(address: string): Uint8Array {
  const bytes = bs58.decodeUnsafe(address);
  if (bytes?.length !== 32) throw failure("invalid_address", `${quote(address)} is not a Solana address`);
  return bytes;
}

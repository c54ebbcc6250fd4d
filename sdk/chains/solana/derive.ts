import { PublicKey } from "@solana/web3.js";
import { toHex } from "../../crypto/bytes.ts";

export const LOADER: PublicKey = new PublicKey("BPFLoaderUpgradeab1e11111111111111111111111");

const MAX_KEPT = 4096;

/** Finding one takes a square root for each bump that is tried, and one action asks for the same few many times. */
const found = new Map<string, string>();

/** A program's canonical address for these seeds. */
export function deriveAddress(program: string, seeds: Uint8Array[]): string {
  const key = `${program} ${seeds.map((seed) => toHex(seed))}`;
  const known = found.get(key);
  if (known) return known;
  const address = PublicKey.findProgramAddressSync(seeds, new PublicKey(program))[0].toBase58();
  if (found.size >= MAX_KEPT) found.clear();
  found.set(key, address);
  return address;
}

/** Where the loader keeps a program's code and its upgrade authority. */
export function programDataOf(program: string): string {
  return deriveAddress(`${LOADER}`, [new PublicKey(program).toBytes()]);
}

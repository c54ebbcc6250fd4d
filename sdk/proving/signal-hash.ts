const [FNV_OFFSET, FNV_PRIME] = [0xcbf29ce484222325n, 0x100000001b3n];

/** A witness generator holds no input's name, only this: its 64-bit FNV-1a. */
export function signalHash(name: string): bigint {
  let hash = FNV_OFFSET;
  for (const byte of new TextEncoder().encode(name)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * FNV_PRIME);
  return hash;
}

/** What a manifest has in place of a name that is not known. */
export function hashedName(hash: bigint): string {
  return `#${hash.toString(16).padStart(16, "0")}`;
}

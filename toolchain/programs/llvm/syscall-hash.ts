/** The number by which SBPF v3 calls a syscall: 32-bit MurmurHash3 of its name, with seed 0. */
export function syscallHash(name: string): number {
  const bytes = Buffer.from(name);
  let hash = 0;
  for (let at = 0; at < bytes.length; at += 4) {
    const size = Math.min(4, bytes.length - at);
    hash ^= Math.imul(rotateLeft(Math.imul(bytes.readUIntLE(at, size), 0xcc9e2d51), 15), 0x1b873593);
    if (size === 4) hash = Math.imul(rotateLeft(hash, 13), 5) + 0xe6546b64;
  }
  hash ^= bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

function rotateLeft(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

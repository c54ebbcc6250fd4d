// The files that proving keys were read from. The native prover maps such a file, and is sent any other key whole.
import { statSync } from "node:fs";
import { resolve } from "node:path";

const files = new WeakMap<Uint8Array, { path: string; version?: string }>();

function versionOf(path: string): string | undefined {
  try {
    const { ino, size, ctimeNs } = statSync(path, { bigint: true });
    return `${ino} ${size} ${ctimeNs}`;
  } catch {
    return undefined;
  }
}

/** Gives what `read` gives, and remembers the file that it came from. */
export function readKeyFile(path: string, read: (path: string) => Uint8Array): Uint8Array {
  const [version, zkey] = [versionOf(path), read(path)];
  files.set(zkey, { path: resolve(path), version });
  return zkey;
}

/** The file that these bytes were read from, unless it has changed or gone since. */
export function keyFileOf(zkey: Uint8Array): string | undefined {
  const file = files.get(zkey);
  return file?.version && file.version === versionOf(file.path) ? file.path : undefined;
}

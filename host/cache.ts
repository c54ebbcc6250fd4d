import { randomUUID } from "node:crypto";
import { linkSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fromHex, toHex } from "../sdk/crypto/bytes.ts";
import { cacheDir } from "./cache-dir.ts";
import { sha256 } from "./sha256.ts";

/** An entry is its content, then a SHA-256 of it. One that is missing or damaged is made again. */
export async function cached(name: string, make: () => Promise<Uint8Array>): Promise<Uint8Array> {
  const found = readCached(name);
  if (found) return found;
  const content = await make();
  try {
    return store(name, content);
  } catch {
    // The cache only saves time.
    return content;
  }
}

export function readCached(name: string): Uint8Array | undefined {
  try {
    const entry = readFileSync(pathOf(name));
    const content = entry.subarray(0, -32);
    return sha256(content) === toHex(entry.subarray(-32)) ? content : undefined;
  } catch {
    return undefined;
  }
}

/** Of processes that race, the first to finish wins and the rest return its content, so all end with one key. */
function store(name: string, content: Uint8Array): Uint8Array {
  const path = pathOf(name);
  const draft = `${path}.${randomUUID()}.tmp`;
  // Whoever can write here can plant a key whose secrets they kept.
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  try {
    writeFileSync(draft, content);
    writeFileSync(draft, fromHex(sha256(content)), { flag: "a" });
    try {
      linkSync(draft, path);
    } catch {
      const winner = readCached(name);
      if (winner) return winner;
      renameSync(draft, path);
    }
    return content;
  } finally {
    rmSync(draft, { force: true });
  }
}

function pathOf(name: string): string {
  return join(cacheDir(), "circuits", name);
}

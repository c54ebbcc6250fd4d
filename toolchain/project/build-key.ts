import { existsSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { CEREMONY_FILE, CIRCUIT_FILES, readBytes } from "../../host/circuit-folder.ts";
import { readJsonFile, writeFileAtomically } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import { type CircuitManifest, readCircuitManifest } from "../../sdk/proving/manifest.ts";
import { describeCircuit } from "../circuits/describe.ts";
import { soloKeyConstraints } from "../circuits/solo-mark.ts";
import { setupCircuit } from "../keys/setup.ts";

/**
 * Brings the key in `dir` up to date with its circuit, and says whether that changed anything. It replaces only a solo
 * key that `setup` made, and keeps a copy: a verifier somewhere may hold that key, which cannot be made again.
 */
export async function buildKey(circuit: string, dir: string, onProgress?: (line: string) => void): Promise<boolean> {
  const path = (file: keyof typeof CIRCUIT_FILES): string => join(dir, CIRCUIT_FILES[file]);
  const held = existsSync(path("manifest")) ? readJsonFile(path("manifest"), readCircuitManifest) : undefined;
  // As the folder was last compiled.
  const options = { optimize: held?.optimize, ...held?.main, onProgress };
  const { description } = await describeCircuit(circuit, options);
  const isWhole = (["zkey", "wasm", "key"] as const).every((file) => existsSync(path(file)));
  if (held && isWhole && isDeepStrictEqual(hashesOf(held), hashesOf(description))) return false;

  const isOwnSolo =
    held?.setup === "solo" &&
    !held.origin &&
    !existsSync(join(dir, CEREMONY_FILE)) &&
    (!existsSync(path("zkey")) || soloKeyConstraints(readBytes(path("zkey"))) !== undefined);
  if (held && !isOwnSolo && held.constraintsHash !== description.constraintsHash)
    throw failure(
      "keys_exist",
      `${dir}: holds a key for other constraints than those of ${circuit}, and build replaces only a solo key of its own; name a new folder in the app file's circuits`,
    );
  const isReplaced =
    held && isOwnSolo && (held.constraintsHash !== description.constraintsHash || !existsSync(path("zkey")));
  if (isReplaced) {
    const aside = join(dir, `replaced-${held.keyId.slice(2, 10)}`);
    onProgress?.(`Copying the key that was in ${dir} to ${aside}`);
    for (const name of Object.values(CIRCUIT_FILES).filter((it) => existsSync(join(dir, it))))
      writeFileAtomically(join(aside, name), readBytes(join(dir, name)));
  }
  await setupCircuit(circuit, dir, { ...options, force: isOwnSolo });
  return true;
}

function hashesOf({ constraintsHash, wasmHash }: Pick<CircuitManifest, "constraintsHash" | "wasmHash">): string[] {
  return [constraintsHash, wasmHash];
}

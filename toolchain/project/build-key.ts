import { existsSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { CEREMONY_FILE, CIRCUIT_FILES, readBytes } from "../../host/circuit-folder.ts";
import { readJsonFile } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import { type CircuitManifest, readCircuitManifest } from "../../sdk/proving/manifest.ts";
import { describeCircuit } from "../circuits/describe.ts";
import { soloKeyConstraints } from "../circuits/solo-mark.ts";
import { setupCircuit } from "../keys/setup.ts";

/**
 * Brings the key in `dir` up to date with its circuit, and says whether that changed anything. It replaces only a solo
 * key that `setup` made: a deployment keeps its own copy of that, and no ceremony is lost with it.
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
  await setupCircuit(circuit, dir, { ...options, force: isOwnSolo });
  return true;
}

function hashesOf({ constraintsHash, wasmHash }: Pick<CircuitManifest, "constraintsHash" | "wasmHash">): string[] {
  return [constraintsHash, wasmHash];
}

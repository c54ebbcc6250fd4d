import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import {
  CEREMONY_FILE,
  CIRCUIT_FILES,
  nextSteps,
  readBytes,
  readFolderManifest,
  readProvingKey,
} from "../../host/circuit-folder.ts";
import { describeFileError } from "../../host/files.ts";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { keyIdOf } from "../../sdk/groth16/key.ts";
import type { CircuitDescription } from "../../sdk/proving/manifest.ts";
import { DEFAULT_LEVEL } from "../circuits/compile.ts";
import { mainOptions } from "../circuits/main-component.ts";
import { type Ceremony, readPlan } from "./state.ts";
import { listSteps, STEPS_FOLDER } from "./steps.ts";

export type Held = Pick<Ceremony, "plan" | "keyId" | "isImported">;

/**
 * What `setup` finds of a ceremony in its folder: one for this circuit, or why what is there cannot be kept,
 * or nothing at all.
 */
export function findCeremony(dir: string, circuit: CircuitDescription): Held | string | undefined {
  if (attempt(() => readFolderManifest(dir))?.setup === "solo") return undefined;
  const held = attempt(() => readPlan(dir));
  if (!held) {
    const hasTraces = existsSync(join(dir, CEREMONY_FILE)) || listSteps(dir).length > 0;
    return hasTraces
      ? `holds a ceremony's files, but no ${CEREMONY_FILE} or ${CIRCUIT_FILES.manifest} that fits`
      : undefined;
  }
  if (held.plan.constraintsHash === circuit.constraintsHash) return held;
  return `holds a ceremony for different constraints${otherOptions(held.plan, circuit)}`;
}

/** The options that a folder was made with, where leaving them out may be all that is wrong. */
export function otherOptions(held: CircuitDescription | undefined, circuit: CircuitDescription): string {
  if (!held) return "";
  const { optimize = DEFAULT_LEVEL, main } = held;
  const level = optimize === circuit.optimize ? [] : [`--O${optimize}`];
  const options = [...level, ...(main && !isDeepStrictEqual(main, circuit.main) ? [mainOptions(main)] : [])];
  return options.length > 0 ? `, made with ${options.join(" ")}` : "";
}

/** The key of a finished ceremony, from its last step if the usual file is gone, or why there is none to keep. */
export function finishedKey(dir: string, { keyId }: Held): Uint8Array | string {
  if (!keyId) return `holds a ceremony that is not finished (${nextSteps(dir)})`;
  const zkey = attempt(() => readProvingKey(dir, keyId));
  if (zkey) return zkey;
  const copy = listSteps(dir).findLast((step) => attempt(() => keyIdOf(keyInZkey(readBytes(step)))) === keyId);
  if (!copy) return `${CIRCUIT_FILES.zkey} is missing or damaged, and ${STEPS_FOLDER} has no copy of it`;
  const path = join(dir, CIRCUIT_FILES.zkey);
  if (!existsSync(path)) return readBytes(copy);
  // Thrown past `--force`, which would delete the last copy.
  const mend = `move it away and run this again, which restores it from ${copy}`;
  throw failure("keys_exist", `${path}: is not the key that the ceremony ended with; ${mend}`);
}

export function keysExist(dir: string, cause: string): ProofrailError {
  return failure("keys_exist", `${dir}: ${cause}; choose another folder, or pass --force to overwrite it`);
}

/** For `--force`. The manifest goes first, so that what an interruption leaves is not taken for a key. */
export function discardKeys(dir: string): void {
  const { manifest, key, zkey } = CIRCUIT_FILES;
  for (const path of [...[manifest, CEREMONY_FILE, key, zkey].map((name) => join(dir, name)), ...listSteps(dir)]) {
    try {
      rmSync(path, { force: true });
    } catch (error) {
      throw failure("unwritable_file", `${path}: ${describeFileError(error)}`);
    }
  }
}

/** Nothing, where `read` refuses its input. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof ProofrailError) return undefined;
    throw error;
  }
}

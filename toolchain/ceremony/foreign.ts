// Keys that Proofrail did not make. They may be all that is left of a ceremony, so no command writes over one.
import { existsSync, mkdtempSync, renameSync } from "node:fs";
import { join } from "node:path";
import { CEREMONY_FILE, CIRCUIT_FILES, describeBareKey, howToImport, readBytes } from "../../host/circuit-folder.ts";
import { describeFileError, readJsonFile } from "../../host/files.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { failure } from "../../sdk/errors.ts";
import { readSections } from "../../sdk/groth16/formats/sections.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { keyIdOf, readKey } from "../../sdk/groth16/key.ts";
import { type CircuitDescription, readCircuitManifest } from "../../sdk/proving/manifest.ts";
import { soloKeyConstraints } from "../circuits/solo-mark.ts";
import { attempt, findCeremony, finishedKey } from "./replace.ts";
import { listSteps, STEPS_FOLDER } from "./steps.ts";

/** Gives the key that the caller is about to write, whose files an earlier run may have left. */
type OwnKey = () => Uint8Array | undefined;

const idOf = (zkey?: Uint8Array): Hex | undefined => zkey && attempt(() => keyIdOf(keyInZkey(zkey)));

/** What the folder holds of a key that `setup` cannot tell for its own, and what to do about it. */
function findForeignKey(dir: string, own?: OwnKey): string | undefined {
  const path = (file: keyof typeof CIRCUIT_FILES): string => join(dir, CIRCUIT_FILES[file]);
  const manifest = attempt(() => readJsonFile(path("manifest"), readCircuitManifest));
  const hasPlan = existsSync(join(dir, CEREMONY_FILE));
  if (manifest?.origin) return "holds an imported key, which is ready to use; for a new key, choose another folder";

  if (existsSync(path("zkey"))) {
    const zkey = readBytes(path("zkey"));
    const id = idOf(zkey);
    if (soloKeyConstraints(zkey) || (id && (id === manifest?.keyId || id === idOf(own?.())))) return undefined;
    // Beside its manifest, a file that is no .zkey at all is what is left of that key.
    if (manifest && !attempt(() => readSections(zkey, "zkey"))) return undefined;
    // As an interrupted `finalize` leaves it.
    if (hasPlan && id && listSteps(dir).some((step) => idOf(readBytes(step)) === id)) return undefined;
    if (!existsSync(path("manifest")) && !hasPlan)
      return `${describeBareKey(dir)}; for a new key, choose another folder`;
    const mend = howToImport(path("zkey"), "FILE", "NEW_DIR");
    return `its ${CIRCUIT_FILES.zkey} is not a key that the folder's other files name; move it away, or ${mend}`;
  }

  if (existsSync(path("manifest")) || hasPlan) return undefined;
  const last = listSteps(dir).at(-1);
  if (last) {
    const cause = `holds a ceremony's files, but no ${CEREMONY_FILE} or ${CIRCUIT_FILES.manifest}`;
    return `${cause}; ${howToImport(last, "FILE", "NEW_DIR")}; for a new key, choose another folder`;
  }
  // A key under another name would stay, but is of no use without the files beside it.
  const bare = (["wasm", "r1cs", "key"] as const).some((file) => existsSync(path(file))) && describeBareKey(dir);
  if (bare) return `${bare}; for a new key, choose another folder`;
  if (!existsSync(path("key"))) return undefined;
  const named = attempt(() => keyIdOf(readJsonFile(path("key"), readKey)));
  if (named && named === idOf(own?.())) return undefined;
  const mend = `${howToImport("ZKEY", "FILE", dir)}; for a new key, choose another folder`;
  return `holds a ${CIRCUIT_FILES.key} without its proving key; ${mend}`;
}

export function refuseForeignKey(dir: string, own?: OwnKey): void {
  const cause = findForeignKey(dir, own);
  if (cause) throw failure("keys_exist", `${dir}: ${cause}`);
}

/** Whether `setup` has such a key to set aside. It may do that only with `--force`, and throws without. */
export function mustSetAside(dir: string, circuit: CircuitDescription, force: boolean, own?: OwnKey): boolean {
  if (!findForeignKey(dir, own)) return false;
  const held = findCeremony(dir, circuit);
  // It throws if the key lies in the way of one that the folder's own ceremony can restore.
  if (typeof held === "object" && !held.isImported) finishedKey(dir, held);
  if (!force) refuseForeignKey(dir, own);
  return true;
}

/** For `--force`: moves what a new key would replace into a folder of its own. */
export function setForeignKeyAside(dir: string, onProgress?: (line: string) => void): void {
  const { manifest, ...others } = CIRCUIT_FILES;
  try {
    const aside = mkdtempSync(join(dir, "replaced-"));
    onProgress?.(`Moving the key that was in ${dir} to ${aside}`);
    // The manifest goes last, so that what an interruption leaves of an imported key is still known as one.
    for (const name of [...Object.values(others), STEPS_FOLDER, CEREMONY_FILE, manifest]) {
      if (existsSync(join(dir, name))) renameSync(join(dir, name), join(aside, name));
    }
  } catch (error) {
    throw failure("unwritable_file", `${dir}: ${describeFileError(error)}`);
  }
}

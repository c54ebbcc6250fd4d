import { existsSync } from "node:fs";
import { join } from "node:path";
import { CEREMONY_FILE, CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import type { CeremonyPlan } from "../../sdk/proving/manifest.ts";
import { describeCircuit } from "../circuits/describe.ts";
import {
  checkOutputPaths,
  type FolderOptions,
  jsonBytes,
  writeCircuitFolder,
  writeFolder,
} from "../circuits/folder.ts";
import { mustSetAside, setForeignKeyAside } from "./foreign.ts";
import { checkPtau, hashPtau, type PtauSummary, summarizePtau, tooSmall } from "./ptau/check.ts";
import { rememberPtau } from "./ptau/find.ts";
import { readPtauHeader } from "./ptau/header.ts";
import { powerNeeded } from "./ptau/published.ts";
import { discardKeys, findCeremony, finishedKey, keysExist } from "./replace.ts";
import { makeInitialKey } from "./snarkjs.ts";
import { readCeremony } from "./state.ts";
import { addStep, listSteps } from "./steps.ts";
import type { Contribution } from "./transcript.ts";

export interface Begun {
  plan: CeremonyPlan;
  ptau: PtauSummary;
  /** These two tell of a ceremony that was there already. */
  contributions: Contribution[];
  keyId?: Hex;
}

/** What is in the folder: nothing to keep, keys to be discarded or set aside, this very ceremony, or its finished key. */
type Found = "nothing" | "other keys" | "a foreign key" | "open" | { keyId: Hex; zkey: Uint8Array };

/** Compiles a circuit and opens its ceremony. One that is there for the same constraints and file is kept. */
export async function beginCeremony(
  circuitPath: string,
  dir: string,
  ptauPath: string,
  options: FolderOptions = {},
): Promise<Begun> {
  const { force = false, onProgress } = options;
  checkOutputPaths(dir);
  const header = readPtauHeader(ptauPath);
  const { description, r1cs, wasm } = await describeCircuit(circuitPath, options);
  if (header.power < powerNeeded(description)) throw tooSmall(header, description);
  const hashed = await hashPtau(header, onProgress);
  const plan: CeremonyPlan = { ...description, setup: "ceremony", ptau: { power: hashed.power, hash: hashed.hash } };

  const isUnderWay = (found: Found): boolean => typeof found === "object" || found === "open";
  const wasUnderWay = isUnderWay(lookInto(dir, plan, force));
  await checkPtau(hashed, plan, onProgress);
  onProgress?.(wasUnderWay ? `Keeping the ceremony in ${dir}` : "Making the key that the ceremony starts from");
  const initial = wasUnderWay ? undefined : await makeInitialKey(r1cs, ptauPath);

  // Another process may have filled the folder in the meantime.
  const found = lookInto(dir, plan, force);
  if (found === "other keys") discardKeys(dir);
  if (found === "a foreign key") setForeignKeyAside(dir, onProgress);
  if (typeof found === "object") {
    writeCircuitFolder(dir, { manifest: { ...plan, keyId: found.keyId }, wasm, zkey: found.zkey }, r1cs);
  } else {
    writeFolder(dir, { [CIRCUIT_FILES.r1cs]: r1cs, [CIRCUIT_FILES.wasm]: wasm, [CEREMONY_FILE]: jsonBytes(plan) });
    if (initial && !isUnderWay(found)) addStep(dir, 0, initial);
  }
  rememberPtau(hashed);
  const { latest, keyId } = readCeremony(dir);
  return { plan, ptau: summarizePtau(hashed), contributions: latest.contributions, keyId };
}

function lookInto(dir: string, plan: CeremonyPlan, force: boolean): Found {
  const refuse = (cause: string): Found => {
    if (force) return "other keys";
    throw keysExist(dir, cause);
  };
  if (mustSetAside(dir, plan, force)) return "a foreign key";
  const held = findCeremony(dir, plan);
  if (typeof held === "string") return refuse(held);
  if (!held) {
    const { manifest, zkey, key } = CIRCUIT_FILES;
    const file = [manifest, zkey, key].find((name) => existsSync(join(dir, name)));
    return file ? refuse(`holds ${file}, of a key that a ceremony would replace`) : "nothing";
  }
  if (held.plan.ptau.hash !== plan.ptau.hash) return refuse("holds a ceremony that began with another .ptau file");
  if (!held.keyId) return listSteps(dir).length > 0 ? "open" : "nothing";
  const zkey = finishedKey(dir, held);
  return typeof zkey === "string" ? refuse(zkey) : { keyId: held.keyId, zkey };
}

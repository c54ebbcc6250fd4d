import { existsSync } from "node:fs";
import { join } from "node:path";
import { CEREMONY_FILE, CIRCUIT_FILES, describeBareKey } from "../../host/circuit-folder.ts";
import { readJsonFile } from "../../host/files.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { failure } from "../../sdk/errors.ts";
import { type CeremonyPlan, readCeremonyPlan, readCircuitManifest } from "../../sdk/proving/manifest.ts";
import { BEACON_ITERATIONS } from "./beacon.ts";
import { listSteps, STEPS_FOLDER } from "./steps.ts";
import { continues, type Transcript, transcriptOfFile } from "./transcript.ts";

export interface Step extends Transcript {
  path: string;
}

/** What a ceremony's folder says, unverified. */
export interface Ceremony {
  dir: string;
  plan: CeremonyPlan;
  /** Only once it is finished. */
  keyId?: Hex;
  /** Held elsewhere, so its beacons may come anywhere, or not at all. */
  isImported?: boolean;
  /** The finished key, or else the one with the most contributions. */
  latest: Step;
  /** Why the folder's keys are not those of one orderly ceremony, if they are not. */
  fault?: string;
}

export function readCeremony(dir: string): Ceremony {
  const { plan, keyId, isImported } = readPlan(dir);
  const readStep = (path: string): Step => ({ path, ...transcriptOfFile(path) });
  const steps = (isImported ? [] : listSteps(dir)).map(readStep);
  const latest = keyId
    ? readStep(join(dir, CIRCUIT_FILES.zkey))
    : steps.toSorted((a, b) => b.contributions.length - a.contributions.length)[0];
  if (!latest) {
    const mend = "copy the whole folder, or run proofrail setup --ptau again if nobody has contributed";
    throw failure("invalid_ceremony", `${join(dir, STEPS_FOLDER)}: holds no .zkey file; ${mend}`);
  }
  const fault = isImported ? undefined : (findFork(latest, steps) ?? findEarlyBeacon(latest));
  return { dir, plan, keyId, isImported, latest, fault: fault ?? findSlowBeacon(latest) };
}

/** For a step that adds to the ceremony. */
export function readOpenCeremony(dir: string): Ceremony {
  const ceremony = readCeremony(dir);
  if (ceremony.keyId) {
    const cause = "the ceremony is finished, and its key takes no more contributions";
    throw failure("invalid_ceremony", `${dir}: ${cause}; check it with proofrail ceremony verify ${dir}`);
  }
  if (ceremony.fault) throw failure("invalid_ceremony", ceremony.fault);
  return ceremony;
}

/** The manifest is written last, so it alone says that a ceremony is finished. */
export function readPlan(dir: string): Pick<Ceremony, "plan" | "keyId" | "isImported"> {
  const [manifestPath, planPath] = [join(dir, CIRCUIT_FILES.manifest), join(dir, CEREMONY_FILE)];
  const begin = "begin one with proofrail setup CIRCUIT --out DIR --ptau FILE";
  if (existsSync(manifestPath)) {
    const { keyId, origin, ...plan } = readJsonFile(manifestPath, readCircuitManifest);
    if (plan.setup === "ceremony") return { plan, keyId, isImported: origin !== undefined };
    if (plan.setup === "imported") {
      const mend = "to verify its ceremony, run proofrail import again with --r1cs FILE and --ptau FILE";
      throw failure("invalid_ceremony", `${dir}: holds a finished key that was imported unverified; ${mend}`);
    }
    throw failure("invalid_ceremony", `${dir}: holds a solo key, which has no ceremony; ${begin}`);
  }
  if (existsSync(planPath)) return { plan: readJsonFile(planPath, readCeremonyPlan) };
  const bare = describeBareKey(dir);
  if (bare) throw failure("invalid_ceremony", `${dir}: ${bare}; with --r1cs and --ptau, that verifies its ceremony`);
  throw failure("invalid_ceremony", `${dir}: ${existsSync(dir) ? "holds no ceremony" : "no such folder"}; ${begin}`);
}

function findFork(latest: Step, steps: readonly Step[]): string | undefined {
  const stray = steps.find((step) => !continues(latest, step));
  if (!stray) return undefined;
  const mend = "move one of the two away, and have its author contribute again";
  return `${latest.path}: was not built on ${stray.path}, so a contribution would be lost; ${mend}`;
}

function findEarlyBeacon({ path, contributions }: Step): string | undefined {
  const isEarly = contributions.slice(0, -1).some(({ beacon }) => beacon);
  return isEarly ? `${path}: has a contribution after the beacon, which must come last` : undefined;
}

/** Verifying a beacon repeats its hashing. */
export function findSlowBeacon({ path, contributions }: Step): string | undefined {
  const { most } = BEACON_ITERATIONS;
  const slow = contributions.find(({ beacon }) => beacon && beacon.iterations > most)?.beacon;
  return slow && `${path}: its beacon has 2^${slow.iterations} iterations; the limit is 2^${most}`;
}

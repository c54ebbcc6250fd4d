import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { CIRCUIT_FILES, readBytes } from "../../host/circuit-folder.ts";
import { sha256 } from "../../host/sha256.ts";
import { within } from "../../sdk/errors.ts";
import type { CircuitDescription, OptimizationLevel } from "../../sdk/proving/manifest.ts";
import type { CompileOptions } from "../circuits/compile.ts";
import { describeCircuit } from "../circuits/describe.ts";
import { readR1cs } from "../circuits/r1cs.ts";
import { hasStrayPoint, hFollowsDelta } from "./points.ts";
import { checkPtau, type HashedPtau, type Progress, type PtauSummary, summarizePtau } from "./ptau/check.ts";
import { findPtau } from "./ptau/find.ts";
import { findKeyFault, makeInitialKey } from "./snarkjs.ts";
import type { Ceremony } from "./state.ts";

export interface AuditOptions extends Pick<CompileOptions, "include" | "onProgress"> {
  /** The file that the ceremony began with, or candidates for it. By default, where this machine last saw it. */
  ptau?: string | readonly string[];
  /** The .circom source that the ceremony should be for. */
  circuit?: string;
}

export interface Audit {
  ptau: PtauSummary;
  r1cs: Uint8Array;
  wasm: Uint8Array;
  /** Why the folder's circuit, or this key for it, cannot be relied on. The quick checks come first. */
  findFault(zkey: Uint8Array): Promise<string | undefined>;
}

/** Reads what a ceremony's keys are measured against. Throws for a file that cannot be used. */
export async function openAudit(ceremony: Ceremony, options: AuditOptions): Promise<Audit> {
  const [{ dir, plan, latest }, { onProgress }] = [ceremony, options];
  const [r1csPath, wasmPath] = [join(dir, CIRCUIT_FILES.r1cs), join(dir, CIRCUIT_FILES.wasm)];
  const [r1cs, wasm] = [readBytes(r1csPath), readBytes(wasmPath)];
  const { constraints, publicSignals } = within(r1csPath, () => readR1cs(r1cs));
  const hashed = await findPtau(dir, plan.ptau, options.ptau, onProgress);
  const sourceFault =
    options.circuit === undefined ? undefined : await compareSource(ceremony, options.circuit, options);

  async function findFault(zkey: Uint8Array): Promise<string | undefined> {
    const hasCounts = constraints === plan.constraints && publicSignals === plan.publicSignals.length;
    if (sha256(r1cs) !== plan.constraintsHash || !hasCounts)
      return `${r1csPath}: is not the one that the ceremony names`;
    if (sha256(wasm) !== plan.wasmHash) return `${wasmPath}: is not the one that the ceremony names`;
    if (sourceFault) return sourceFault;
    return findTranscriptFault({ path: latest.path, zkey }, { circuit: plan, r1cs, ptau: hashed }, onProgress);
  }
  return { ptau: summarizePtau(hashed), r1cs, wasm, findFault };
}

/** Why a key does not follow from its circuit, a Powers of Tau file and its contributions, if it does not. */
export async function findTranscriptFault(
  { path, zkey }: { path: string; zkey: Uint8Array },
  { circuit, r1cs, ptau }: { circuit: CircuitDescription; r1cs: Uint8Array; ptau: HashedPtau },
  onProgress?: Progress,
): Promise<string | undefined> {
  if (within(path, () => hasStrayPoint(zkey))) return `${path}: has a point that is not on the curve`;
  await checkPtau(ptau, circuit, onProgress);
  onProgress?.("Verifying the key against its constraints");
  const initial = await makeInitialKey(r1cs, ptau.path);
  const stranger = `${path}: does not follow from the circuit, the .ptau file and its contributions`;
  const fault = await findKeyFault(initial, ptau.path, zkey);
  if (fault) return `${stranger} (snarkjs: ${fault})`;
  return (await hFollowsDelta(initial, zkey)) ? undefined : `${stranger} (its H points were altered)`;
}

/** Compiles the source as the ceremony's manifest says that it was. */
async function compareSource(
  { plan, isImported }: Ceremony,
  path: string,
  { include, onProgress }: AuditOptions,
): Promise<string | undefined> {
  const compile = async (optimize?: OptimizationLevel): Promise<CircuitDescription> =>
    (await describeCircuit(path, { include, onProgress, optimize, ...plan.main })).description;
  const otherConstraints = `${path}: compiles to other constraints than the ceremony's`;
  if (isImported && plan.optimize === undefined) {
    // Its level is not on record, and its witness generator is another compiler's.
    for (const level of [1, 2, 0] as const)
      if ((await compile(level)).constraintsHash === plan.constraintsHash) return undefined;
    return otherConstraints;
  }
  const description = await compile(plan.optimize);
  const differs = (field: keyof typeof description): boolean => !isDeepStrictEqual(description[field], plan[field]);
  if (differs("constraintsHash")) return otherConstraints;
  if (!(["wasmHash", "inputs", "publicSignals"] as const).some(differs)) return undefined;
  const mend = "proofrail setup with the same --ptau renews them, and keeps the ceremony";
  return `${path}: has the ceremony's constraints, but another witness generator or other signal names; ${mend}`;
}

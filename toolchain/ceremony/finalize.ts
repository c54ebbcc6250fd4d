import { rmSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { CEREMONY_FILE, readBytes } from "../../host/circuit-folder.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { failure, within } from "../../sdk/errors.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { checkKey, keyIdOf } from "../../sdk/groth16/key.ts";
import { writeCircuitFolder } from "../circuits/folder.ts";
import { type AuditOptions, openAudit } from "./audit.ts";
import { refuseForeignKey } from "./foreign.ts";
import type { PtauSummary } from "./ptau/check.ts";
import type { Beacon } from "./records.ts";
import { addBeacon } from "./snarkjs.ts";
import { readOpenCeremony } from "./state.ts";
import { addStep } from "./steps.ts";
import { type Contribution, continues, finalBeacon, hasSecret, transcriptOf } from "./transcript.ts";

export interface Finalized {
  keyId: Hex;
  ptau: PtauSummary;
  contributions: Contribution[];
}

/**
 * Applies the beacon, verifies the result, and only then writes the key that `prove` reads.
 * A latest key that has this beacon already, from snarkjs or from a run that was cut off, is taken as it is.
 */
export async function finalize(dir: string, beacon: Beacon, options: AuditOptions = {}): Promise<Finalized> {
  const ceremony = readOpenCeremony(dir);
  const { plan, latest } = ceremony;
  refuseForeignKey(dir);
  if (!hasSecret(latest)) {
    const cause = "has no secret contribution, and a beacon is public, so anyone could forge proofs";
    throw failure("invalid_ceremony", `${dir}: ${cause}; run proofrail ceremony contribute ${dir}`);
  }
  const applied = finalBeacon(latest);
  if (applied && !isDeepStrictEqual(applied, beacon)) {
    const mend = `give --beacon ${applied.value} --iterations ${applied.iterations}`;
    throw failure("invalid_ceremony", `${latest.path}: has another beacon already; ${mend}`);
  }
  const { ptau, r1cs, wasm, findFault } = await openAudit(ceremony, options);
  if (!applied) options.onProgress?.("Applying the beacon");
  const zkey = applied ? readBytes(latest.path) : await addBeacon(readBytes(latest.path), beacon);
  const fault = await findFault(zkey);
  if (fault) throw failure("invalid_ceremony", fault);
  const keyId = within(latest.path, () => keyIdOf(checkKey(keyInZkey(zkey))));

  // The beacon takes its place as a contribution does, so that neither can pass over the other.
  const transcript = transcriptOf(zkey);
  const { contributions } = transcript;
  if (!continues(transcript, readOpenCeremony(dir).latest) || !(applied || addStep(dir, contributions.length, zkey))) {
    const mend = "finalize again, with a beacon that was unknown until after it";
    throw failure("invalid_ceremony", `${dir}: another contribution arrived in the meantime; ${mend}`);
  }
  writeCircuitFolder(dir, { manifest: { ...plan, keyId }, wasm, zkey }, r1cs);
  rmSync(join(dir, CEREMONY_FILE), { force: true });
  return { keyId, ptau, contributions };
}

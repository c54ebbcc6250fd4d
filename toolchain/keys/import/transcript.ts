import { failure } from "../../../sdk/errors.ts";
import type { CircuitDescription } from "../../../sdk/proving/manifest.ts";
import { findTranscriptFault } from "../../ceremony/audit.ts";
import { hashPtau, type Progress, type PtauSummary, summarizePtau, tooSmall } from "../../ceremony/ptau/check.ts";
import { rememberPtau } from "../../ceremony/ptau/find.ts";
import type { PtauHeader } from "../../ceremony/ptau/header.ts";
import { powerNeeded } from "../../ceremony/ptau/published.ts";
import { findSlowBeacon } from "../../ceremony/state.ts";
import type { Transcript } from "../../ceremony/transcript.ts";

/** Throws unless the key follows from the constraints, the Powers of Tau file and the contributions that it lists. */
export async function verifyTranscript(
  zkey: { path: string; bytes: Uint8Array; transcript: Transcript },
  circuit: CircuitDescription,
  r1cs: Uint8Array,
  header: PtauHeader,
  onProgress?: Progress,
): Promise<PtauSummary> {
  const { path, bytes, transcript } = zkey;
  if (transcript.contributions.length === 0)
    throw failure("invalid_ceremony", `${path}: is a solo key, with no transcript to verify; leave out --ptau`);
  const slow = findSlowBeacon({ path, ...transcript });
  if (slow) throw failure("invalid_ceremony", slow);
  if (header.power < powerNeeded(circuit)) throw tooSmall(header, circuit);
  const ptau = await hashPtau(header, onProgress);
  if (!ptau.published && ptau.power === powerNeeded(circuit)) {
    throw tooSmall(ptau, circuit, "; without --ptau, the key is imported unverified");
  }
  const fault = await findTranscriptFault({ path, zkey: bytes }, { circuit, r1cs, ptau }, onProgress);
  if (fault) throw failure("invalid_ceremony", fault);
  rememberPtau(ptau);
  return summarizePtau(ptau);
}

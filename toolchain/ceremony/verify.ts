import { join } from "node:path";
import { CIRCUIT_FILES, readBytes } from "../../host/circuit-folder.ts";
import { readJsonFile } from "../../host/files.ts";
import { printable } from "../../host/printable.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { keyIdOf, readKey } from "../../sdk/groth16/key.ts";
import type { MainComponent } from "../circuits/main-component.ts";
import { type AuditOptions, openAudit } from "./audit.ts";
import type { PtauSummary } from "./ptau/check.ts";
import { type Ceremony, readCeremony } from "./state.ts";
import { type Contribution, finalBeacon, hasSecret } from "./transcript.ts";

export interface CeremonyVerdict {
  valid: boolean;
  reason?: string;
  /** An unfinished ceremony can be valid as far as it goes. */
  finished: boolean;
  keyId?: Hex;
  constraintsHash: Hex;
  /** What the folder's manifest makes of a source that has only templates. */
  main?: MainComponent;
  ptau: PtauSummary;
  /** Only what the key claims, unless it is valid. */
  contributions: Contribution[];
}

/** Gives a verdict on files that can be read, and throws for one that cannot. Changes nothing in the folder. */
export async function verifyCeremony(dir: string, options: AuditOptions = {}): Promise<CeremonyVerdict> {
  const ceremony = readCeremony(dir);
  const { plan, keyId, latest } = ceremony;
  const zkey = readBytes(latest.path);
  const { ptau, findFault } = await openAudit(ceremony, options);
  const fault = ceremony.fault ?? findStranger(ceremony, zkey) ?? (await findFault(zkey)) ?? findLack(ceremony);
  return {
    valid: fault === undefined,
    ...(fault !== undefined && { reason: printable(fault) }),
    finished: keyId !== undefined,
    keyId,
    constraintsHash: plan.constraintsHash,
    ...(plan.main && { main: plan.main }),
    ptau,
    contributions: latest.contributions,
  };
}

/** `zkey verify` passes a key with no contribution at all, or with only a beacon. */
export function findLack({ dir, keyId, isImported, latest }: Ceremony): string | undefined {
  if (!hasSecret(latest)) {
    const next = keyId ? "" : `; run proofrail ceremony contribute ${dir}`;
    return `${latest.path}: has no secret contribution, so anyone can forge proofs for it${next}`;
  }
  return keyId && !isImported && !finalBeacon(latest)
    ? `${latest.path}: does not end with a beacon, as a finished key does`
    : undefined;
}

/** Verifiers are made from the JSON files, so a sound transcript beside another key's would prove nothing. */
function findStranger({ dir, keyId, latest }: Ceremony, zkey: Uint8Array): string | undefined {
  if (!keyId) return undefined;
  const keyPath = join(dir, CIRCUIT_FILES.key);
  const named = { [join(dir, CIRCUIT_FILES.manifest)]: keyId, [keyPath]: keyIdOf(readJsonFile(keyPath, readKey)) };
  const stranger = Object.keys(named).find((path) => named[path] !== keyIdOf(keyInZkey(zkey)));
  return stranger && `${stranger}: is for another key than ${latest.path}`;
}

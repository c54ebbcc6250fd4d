import { join } from "node:path";
import { CIRCUIT_FILES, readCircuitFolder } from "../../host/circuit-folder.ts";
import { failure, quote, within } from "../../sdk/errors.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { checkKey } from "../../sdk/groth16/key.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";
import { readCeremony } from "../../toolchain/ceremony/state.ts";
import { findLack, verifyCeremony } from "../../toolchain/ceremony/verify.ts";
import { describeCircuit } from "../../toolchain/circuits/describe.ts";
import { readR1cs } from "../../toolchain/circuits/r1cs.ts";
import { findDifference } from "../../toolchain/keys/import/coefficients.ts";
import { readForeignKey } from "../../toolchain/keys/import/proving-key.ts";
import type { CircuitSources, GivenKey } from "./circuits.ts";
import { refuseRelabelled } from "./trust.ts";

export interface GivenKeyOptions {
  /** Powers of Tau files. Each ceremony takes the one that it began with, or else where this machine last saw that. */
  ptau?: readonly string[];
  onProgress?: (line: string) => void;
}

/**
 * Reads the folders given for a deployment of these circuits, and changes none. A key that is labelled as a ceremony's
 * is taken only if its whole transcript verifies for the constraints of its source. Leaves no thread running.
 */
export async function readGivenKeys(
  dirs: readonly string[],
  sources: CircuitSources,
  { ptau, onProgress }: GivenKeyOptions = {},
): Promise<GivenKey[]> {
  const keys: GivenKey[] = [];
  for (const origin of dirs) {
    const { manifest, zkey } = readCircuitFolder(origin);
    const { name } = manifest;
    const source = Object.hasOwn(sources, name) ? sources[name] : undefined;
    if (source === undefined) {
      const names = Object.keys(sources);
      const mend = manifest.origin ? "; import takes the name with --name" : "";
      throw failure(
        "invalid_circuit",
        `${origin}: is for ${quote(name)}; the deployed circuits are ${names.join(", ")}${mend}`,
      );
    }
    const rival = keys.find((key) => key.manifest.name === name && key.manifest.keyId !== manifest.keyId);
    if (rival) throw failure("invalid_request", `${origin}: is a second key for ${name}, after ${rival.origin}`);
    within(join(origin, CIRCUIT_FILES.zkey), () => checkKey(keyInZkey(zkey)));
    if (manifest.setup === "ceremony") {
      // What shows without a .ptau file comes before asking for one.
      const ceremony = readCeremony(origin);
      const fault = ceremony.fault ?? findLack(ceremony);
      if (fault) throw failure("invalid_ceremony", fault);
    }
    refuseRelabelled(origin, { manifest, zkey });
    const { description, r1cs, wasm } = await describeCircuit(source, { onProgress });
    // A key that was imported without its constraints has only its own coefficients to show.
    const isOther =
      manifest.origin && !manifest.origin.files.r1cs
        ? findDifference(readForeignKey(zkey), readR1cs(r1cs))
        : description.constraintsHash !== manifest.constraintsHash;
    if (isOther) {
      const level = manifest.origin || (manifest.optimize ?? 2) !== 2 ? ", compiled with --O2" : "";
      throw failure("invalid_circuit", `${origin}: is for other constraints than those of ${source}${level}`);
    }
    let publishedPtau: string | undefined;
    if (manifest.setup === "ceremony") {
      // Without `circuit`, which would compare the witness generator too: the one deployed is this machine's.
      const verdict = await verifyCeremony(origin, { ptau, onProgress }).finally(releaseProver);
      if (!verdict.valid) throw failure("invalid_ceremony", `${verdict.reason}`);
      publishedPtau = verdict.ptau.published ?? undefined;
    }
    const { formatVersion } = manifest;
    keys.push({ origin, manifest: { ...manifest, ...description, formatVersion }, zkey, wasm, r1cs, publishedPtau });
  }
  return keys;
}

import { existsSync } from "node:fs";
import { readCircuitFolder, readFolderManifest } from "../../host/circuit-folder.ts";
import { failure, quote } from "../../sdk/errors.ts";
import type { CircuitManifest } from "../../sdk/proving/manifest.ts";
import type { Context } from "../context.ts";

export interface Circuit {
  /** An app's is `APP/CIRCUIT`. A key that an upgrade replaced has none: its id still finds it, and its jobs still run. */
  names: string[];
  folder: string;
  manifest: CircuitManifest;
  /** One for each key, so that a prover takes only what it can prove. */
  queue: string;
}

/** Those of the deployments, and those that the settings add. Only a prover needs more of each than its manifest. */
export function loadCircuits({ config, log }: Context): Circuit[] {
  const current = config.networks.flatMap(({ circuits = [] }) => circuits);
  const earlier = config.networks.flatMap(({ earlierCircuits = [] }) => earlierCircuits);
  const named = [...current, ...config.prover.circuits];
  const deployed = [...new Set([...earlier, ...current])].filter((folder) => {
    const isHere = existsSync(folder);
    if (!isHere) log.warn({ folder }, "a deployment's circuit is not on this machine, and cannot be proved here");
    return isHere;
  });
  const byQueue = new Map<string, Circuit>();
  for (const folder of [...deployed, ...config.prover.circuits]) {
    const manifest = config.roles.includes("prover") ? readCircuitFolder(folder).manifest : readFolderManifest(folder);
    const queue = `prove/${manifest.keyId.slice(2, 34)}`;
    const known = byQueue.get(queue);
    const names = [...new Set([...(known?.names ?? []), ...(named.includes(folder) ? [manifest.name] : [])])];
    // An app may use a module's key, and must not bring its own witness generator for it.
    byQueue.set(queue, { ...(known && manifest.name.includes("/") ? known : { folder, manifest, queue }), names });
  }
  return [...byQueue.values()];
}

export function findCircuit(circuits: Circuit[], given: string): Circuit {
  const found = circuits.filter(
    ({ names, manifest }) => names.includes(given) || manifest.keyId === given.toLowerCase(),
  );
  if (found.length > 1)
    throw failure(
      "invalid_request",
      `circuit: ${given} has several keys here; give one of ${found.map((it) => it.manifest.keyId).join(", ")}`,
    );
  const names = [...new Set(circuits.flatMap(({ names }) => names))].join(", ") || "none";
  if (!found[0]) throw failure("unknown_circuit", `circuit: the relayer proves no ${quote(given)}; it has ${names}`);
  return found[0];
}

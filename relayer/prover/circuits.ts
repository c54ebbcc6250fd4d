import { existsSync } from "node:fs";
import { readCircuitFolder, readFolderManifest } from "../../host/circuit-folder.ts";
import { failure, quote } from "../../sdk/errors.ts";
import type { CircuitManifest } from "../../sdk/proving/manifest.ts";
import type { Context } from "../context.ts";

export interface Circuit {
  /** An app's is `APP/CIRCUIT`, so that it cannot pass for one of ours. */
  name: string;
  folder: string;
  manifest: CircuitManifest;
  /** One for each key, so that a prover takes only what it can prove. */
  queue: string;
  /** An upgrade has given its name to another key. Its id still finds it, and jobs that were waiting for it still run. */
  isReplaced?: boolean;
}

/** Those of the deployments, and those that the settings add. Only a prover needs more of each than its manifest. */
export function loadCircuits({ config, log }: Context): Circuit[] {
  const current = config.networks.flatMap(({ circuits = [] }) => circuits);
  const earlier = config.networks.flatMap(({ earlierCircuits = [] }) => earlierCircuits);
  const named = [...current, ...config.prover.circuits];
  // A key that is in both keeps its name, since the last entry for a queue wins.
  const deployed = [...new Set([...earlier, ...current])].filter((folder) => {
    const isHere = existsSync(folder);
    if (!isHere) log.warn({ folder }, "a deployment's circuit is not on this machine, and cannot be proved here");
    return isHere;
  });
  const listed = config.networks.flatMap(({ manifest }) => Object.entries(manifest.circuits));
  const circuits = [...deployed, ...config.prover.circuits].map((folder): Circuit => {
    const manifest = config.roles.includes("prover") ? readCircuitFolder(folder).manifest : readFolderManifest(folder);
    const name =
      listed.find(([name, { keyId }]) => name.includes("/") && keyId === manifest.keyId)?.[0] ?? manifest.name;
    return {
      name,
      folder,
      manifest,
      queue: `prove/${manifest.keyId.slice(2, 34)}`,
      isReplaced: !named.includes(folder),
    };
  });
  return [...new Map(circuits.map((circuit) => [circuit.queue, circuit])).values()];
}

export function findCircuit(circuits: Circuit[], given: string): Circuit {
  const found = circuits.filter(
    ({ name, manifest, isReplaced }) => (name === given && !isReplaced) || manifest.keyId === given.toLowerCase(),
  );
  if (found.length > 1)
    throw failure(
      "invalid_request",
      `circuit: ${given} has several keys here; give one of ${found.map((it) => it.manifest.keyId).join(", ")}`,
    );
  const names = [...new Set(circuits.map(({ name }) => name))].join(", ") || "none";
  if (!found[0]) throw failure("unknown_circuit", `circuit: the relayer proves no ${quote(given)}; it has ${names}`);
  return found[0];
}

import type { Hex } from "../../sdk/crypto/bytes.ts";
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { modules } from "../../sdk/modules/list.ts";
import type { Module } from "../../sdk/modules/module.ts";
import { deployerModules } from "./list.ts";
import type { DeployerModule } from "./module.ts";

/** A module's descriptors in the SDK and in the deployer, as one. */
export type Deployable = Module & DeployerModule & { name: string };

export type Catalogue = Readonly<Record<string, Deployable>>;

export const CATALOGUE: Catalogue = Object.fromEntries(
  Object.entries(deployerModules).map(([name, module]) => [name, { ...(modules[name] as Module), ...module, name }]),
);

/** Whether it has a contract or a program of its own. */
function hasCode({ contract, program, app }: DeployerModule): boolean {
  return (contract ?? program ?? app) !== undefined;
}

/** The names that `deploy --modules` takes. */
export const DEPLOYABLE: readonly string[] = Object.values(CATALOGUE).flatMap((it) => (hasCode(it) ? it.name : []));

/** These modules and all that they need, in the order of deployment. Those with nothing to deploy are left out. */
export function withNeeds(catalogue: Catalogue, names: readonly string[]): Deployable[] {
  const closure = (name: string): Deployable[] => {
    const module = Object.hasOwn(catalogue, name) ? catalogue[name] : undefined;
    if (module) return [...module.needs.flatMap(closure), module];
    throw failure(
      "invalid_request",
      `there is no module ${quote(name)}; there are ${Object.keys(catalogue).join(", ")}`,
    );
  };
  const wanted = new Set(names.flatMap(closure));
  const ordered = new Set(Object.keys(catalogue).flatMap(closure));
  return [...ordered].filter((module) => wanted.has(module) && hasCode(module));
}

/** The id of the key that a module is to hold, if it holds one. */
export function heldKeyId({ circuits }: Pick<Manifest, "circuits">, { circuit }: Module): Hex | undefined {
  return circuit?.heldKey && (circuits[circuit.name]?.keyId as Hex | undefined);
}

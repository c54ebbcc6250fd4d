import type { Chain } from "../chains/chain.ts";
import { failure, quote } from "../errors.ts";
import { type Action, type Module, type Modules, type Read, unsupported } from "./module.ts";

/** @param name `module/name`. */
export function findAction(chain: Chain, name: string): Action {
  return findOn(
    chain,
    byName(chain.modules, (module) => module.actions),
    "action",
    name,
  );
}

export function findRead(chain: Chain, name: string): Read {
  return findOn(
    chain,
    byName(chain.modules, (module) => module.reads),
    "read",
    name,
  );
}

function findOn<T>(chain: Chain, table: ReadonlyMap<string, T>, kind: string, name: string): T {
  const found = find(table, kind, name);
  checkFamily(chain, moduleOf(name));
  return found;
}

/** Throws `unsupported_on_chain` unless the module exists on chains of this kind. */
export function checkFamily(chain: Chain, module: string): void {
  if (!chain.modules[module]?.families.includes(chain.deployment.family))
    throw unsupported(chain, `the module ${quote(module)}`);
}

export function find<T>(table: ReadonlyMap<string, T>, kind: string, name: string): T {
  const found = table.get(name);
  if (!found)
    throw failure("not_found", `there is no ${kind} ${quote(name)}; there are ${[...table.keys()].join(", ")}`);
  return found;
}

export function moduleOf(name: string): string {
  return name.slice(0, name.indexOf("/"));
}

/** The actions, or the reads, of all modules, by `module/name`. */
export function byName<T>(modules: Modules, pick: (module: Module) => Record<string, T>): Map<string, T> {
  const entries = Object.entries(modules).flatMap(([name, module]) =>
    Object.entries(pick(module)).map(([key, value]): [string, T] => [`${name}/${key}`, value]),
  );
  return new Map(entries);
}

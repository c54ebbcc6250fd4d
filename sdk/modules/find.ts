import type { Chain } from "../chains/chain.ts";
import { failure, quote } from "../errors.ts";
import { type Action, type Module, type Modules, type Read, unsupported } from "./module.ts";

/** @param name `module/name`. */
export function findAction(chain: Chain, name: string): Action {
  return findOn(chain, "action", name, (module) => module.actions);
}

export function findRead(chain: Chain, name: string): Read {
  return findOn(chain, "read", name, (module) => module.reads);
}

function findOn<T>(chain: Chain, kind: string, name: string, pick: (module: Module) => Record<string, T>): T {
  const owner = moduleOf(name);
  const [module, key] = [Object.hasOwn(chain.modules, owner) && chain.modules[owner], name.slice(owner.length + 1)];
  const isListed = module && name[owner.length] === "/" && Object.hasOwn(pick(module), key);
  const cause = module && !isListed && module.leftOut?.get(key);
  if (cause) throw failure("unsupported_on_chain", `${name} is left out of its app: ${cause}`);
  // Only the error needs every module's names.
  const found = isListed ? (pick(module)[key] as T) : find(byName(chain.modules, pick), kind, name);
  checkFamily(chain, owner);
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

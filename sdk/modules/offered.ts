// What several networks offer together, for whatever describes them in one place: routes, commands and MCP tools.
import type { z } from "zod";
import { modulesOf } from "../app/module.ts";
import type { Deployment } from "../deployment/manifest.ts";
import { byName } from "./find.ts";
import { modules } from "./list.ts";
import type { Action, AddressSchema, Module, Read } from "./module.ts";

/** Only for describing: a request is read and built by its own network's descriptor. */
export function offeredBy(deployments: readonly Pick<Deployment, "apps">[]): {
  actions: Map<string, Action>;
  reads: Map<string, Read>;
} {
  function gather<T extends Action | Read>(pick: (module: Module) => Record<string, T>): Map<string, T> {
    const all = byName(modules, pick);
    for (const deployment of deployments)
      for (const [name, next] of byName(modulesOf(deployment, {}), pick)) {
        const known = all.get(name);
        all.set(name, known ? merged(known, next) : next);
      }
    return all;
  }
  return { actions: gather((module) => module.actions), reads: gather((module) => module.reads) };
}

/** An app's contract and its program may take other fields under one name. Those that only one has are optional. */
function merged<T extends Action | Read>(first: T, second: T): T {
  function input(address: AddressSchema): z.ZodRawShape {
    const shapes = [second.input(address), first.input(address)];
    const fields = Object.entries<z.ZodType>(Object.assign({}, ...shapes));
    const isShared = (name: string): boolean => shapes.every((shape) => Object.hasOwn(shape, name));
    return Object.fromEntries(fields.map(([name, field]) => [name, isShared(name) ? field : field.optional()]));
  }
  if ("output" in first) return { ...first, input, output: first.output.or((second as Read).output) };
  return { ...first, input, sponsorable: first.sponsorable || (second as Action).sponsorable };
}

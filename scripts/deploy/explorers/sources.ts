import { join, posix } from "node:path";
import { z } from "zod";
import { readJsonFile } from "../../../host/files.ts";
import type { Code } from "../../../sdk/deployment/manifest.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";

const inputSchema = z.looseObject({
  language: z.literal("Solidity"),
  sources: z.record(z.string(), z.looseObject({ content: z.string() })),
  settings: z.looseObject({ remappings: z.array(z.string()).optional() }),
});

/** solc's standard JSON. */
export type CompilerInput = z.infer<typeof inputSchema>;

const IMPORT = /^\s*import\s[^"';]*["']([^"']+)["']/gm;

/**
 * What to submit for a contract, in the order to try. First its own file and what that imports, so that an explorer
 * shows no other contract. Then the whole build, since files that are not imported can change solc's output.
 */
export function readInputs(folder: string, { contract, input }: NonNullable<Code["source"]>): CompilerInput[] {
  const whole = readJsonFile(join(folder, input), (json) => parseFields(inputSchema, json, "invalid_config"));
  const [file = "", name = ""] = contract.split(":");
  const needed = new Set([file]);
  for (const from of needed)
    for (const [, path = ""] of whole.sources[from]?.content.matchAll(IMPORT) ?? [])
      needed.add(resolveImport(from, path, whole.settings.remappings ?? []));

  const outputSelection = { [file]: { [name]: ["abi", "evm.bytecode", "evm.deployedBytecode", "metadata"] } };
  const settings = { ...whole.settings, outputSelection };
  const own = Object.fromEntries(Object.entries(whole.sources).filter(([path]) => needed.has(path)));
  return [own, whole.sources].map((sources) => ({ ...whole, sources, settings }));
}

/** @param remappings Each is `[context:]prefix=target`. */
function resolveImport(from: string, given: string, remappings: string[]): string {
  const path = given.startsWith(".") ? posix.join(posix.dirname(from), given) : given;
  for (const remapping of remappings) {
    const [, context = "", prefix, target] = /^(?:([^:=]*):)?([^=]+)=(.*)$/.exec(remapping) ?? [];
    if (prefix && from.startsWith(context) && path.startsWith(prefix)) return target + path.slice(prefix.length);
  }
  return path;
}

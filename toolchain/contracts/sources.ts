// A contract's Solidity files, found without the compiler, which takes seconds to load.
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { join, posix, relative, resolve, sep } from "node:path";
import { legacyHookDecode } from "@exodus/bytes/encoding-lite.js";
import { MAX_JSON_FILE_BYTES, readFileUpTo } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { failure, quote } from "../../sdk/errors.ts";

/** By the name under which the compiler knows each: its path from the project, or from `node_modules`. */
export type Sources = Record<string, { content: string }>;

// Comments and strings are matched only so that nothing inside them is.
const TOKENS =
  /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|(?<![\w$])import(?![\w$])(?:\/\/.*\n|\/\*[\s\S]*?\*\/|[^"';/])*["']([^"'\n]*)["']/g;

/** These files and all that they import. `root` is the project's folder. */
export function collectSolidity(files: string[], root: string): Sources {
  const sources = new Map<string, { content: string }>();
  const visit = (name: string, path: string): void => {
    if (sources.has(name)) return;
    // With one line ending and no byte-order mark, every checkout compiles to the same bytes.
    const content = legacyHookDecode(readFileUpTo(path, MAX_JSON_FILE_BYTES)).replace(/\r\n?/g, "\n");
    sources.set(name, { content });
    for (const { 1: request, index } of content.matchAll(TOKENS)) {
      if (request === undefined) continue;
      const imported = /^\.\.?\//.test(request) ? posix.join(posix.dirname(name), request) : request;
      const found = findImport(imported, root);
      const place = `${name}:${content.slice(0, index).split("\n").length}`;
      if (!found) throw failure("invalid_contract", `${place}: cannot find ${quote(request)}, here or in node_modules`);
      visit(imported, found);
    }
  };
  for (const file of files) visit(relative(root, file).replaceAll(sep, "/"), file);
  return Object.fromEntries(sources);
}

/** In the project, then among its packages, then in Proofrail and its packages. */
function findImport(name: string, root: string): string | undefined {
  const folders = [resolve(root, "package.json"), import.meta.url].flatMap(
    (from) => createRequire(from).resolve.paths("a-package") ?? [],
  );
  const ours = name.startsWith("proofrail/") ? [packagePath(name.slice("proofrail/".length))] : [];
  return [resolve(root, name), ...folders.map((folder) => join(folder, name)), ...ours].find((path) =>
    statSync(path, { throwIfNoEntry: false })?.isFile(),
  );
}

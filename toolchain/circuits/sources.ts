import { realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { legacyHookDecode } from "@exodus/bytes/encoding-lite.js";
import { describeFileError, readFileUpTo } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { findInclude } from "./includes.ts";

export const MAX_SOURCE_BYTES = 64 * 2 ** 20;

/**
 * A file of a circuit. The compiler's sandbox follows neither symlinks nor paths outside its folder,
 * so it is given numbered copies that include each other by number. Every line keeps its place.
 */
export interface Source {
  /** For an error on this machine. */
  path: string;
  /** For the manifest, which travels: relative to the main file, or to a package. */
  label: string;
  text: string;
  /** The templates and functions that it defines. */
  definitions: string[];
}

// Comments and strings are matched only so that nothing inside them is.
const TOKENS =
  /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"[^"]*"|\binclude(?:\s|\/\*[^*]*\*\/)*"([^"\n]*)"|\b(?:template|function)\s+(?:(?:custom|extern_c|parallel)\s+)*([\w$]+)/g;

export function copyName(index: number): string {
  return `${index}.circom`;
}

/** The main file, then everything that it includes, each once. */
export function collectSources(circuitPath: string, include: readonly string[]): Source[] {
  for (const dir of include) checkFolder(dir);
  const sources: Source[] = [];
  const indexes = new Map<string, number>();
  const realMain = realPath(circuitPath);
  const root = dirname(realMain);

  const visit = (path: string): number => {
    const real = realPath(path);
    const known = indexes.get(real);
    if (known !== undefined) return known;
    const source: Source = { path, label: labelOf(real, root), text: "", definitions: [] };
    const index = sources.push(source) - 1;
    indexes.set(real, index);
    const search = { near: [dirname(real), dirname(resolve(path))], root, include };
    const text = readSource(path);
    source.text = text.replace(TOKENS, (token, request: string | undefined, name: string | undefined, at: number) => {
      if (name !== undefined) source.definitions.push(name);
      if (request === undefined) return token;
      const found = findInclude(request, search);
      if (found) return `${token.slice(0, -request.length - 1)}${copyName(visit(shortened(found)))}"`;
      const place = `${path}:${text.slice(0, at).split("\n").length}`;
      throw failure("invalid_circuit", `${place}: cannot find ${quote(request)}; name its folder with --include`);
    });
    return index;
  };
  visit(circuitPath);
  return sources;
}

function readSource(path: string): string {
  // Not `decodeText`: a comment in another encoding does no harm, and the compiler refuses such a character elsewhere.
  const text = legacyHookDecode(readFileUpTo(path, MAX_SOURCE_BYTES));
  if (text.includes("\0"))
    throw failure(
      "invalid_circuit",
      `${path}: is a binary file, not Circom source, or is UTF-16 with no byte-order mark`,
    );
  return text.replace(/\r\n?/g, "\n");
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch (error) {
    throw failure("unreadable_file", `${path}: ${describeFileError(error)}`);
  }
}

function checkFolder(dir: string): void {
  try {
    if (statSync(dir).isDirectory()) return;
  } catch {}
  throw failure("unreadable_file", `${dir}: no such folder to include from`);
}

function pathBelow(dir: string, path: string): string | undefined {
  const below = relative(dir, path);
  return below.startsWith("..") || isAbsolute(below) ? undefined : below;
}

function shortened(path: string): string {
  return pathBelow(process.cwd(), path) ?? path;
}

function labelOf(real: string, root: string): string {
  const ours = pathBelow(packagePath("circuits"), real);
  const elsewhere = ours === undefined ? `.../${basename(real)}` : `proofrail/circuits/${ours}`;
  const label = pathBelow(root, real) ?? (real.includes(`${sep}node_modules${sep}`) ? real : elsewhere);
  return label.replaceAll(sep, "/").replace(/^.*node_modules\//, "");
}

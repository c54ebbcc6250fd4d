import { realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { describeFileError } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { chooseCircomlib, type Inclusion } from "./circomlib.ts";
import { findInclude } from "./includes.ts";
import { readSourceText, type SourceText } from "./source-text.ts";

/**
 * A file of a circuit. The compiler's sandbox follows neither symlinks nor paths outside its folder,
 * so it is given numbered copies that include each other by number. Every line keeps its place.
 */
export interface Source extends Omit<SourceText, "includes"> {
  /** For an error on this machine. */
  path: string;
  /** For the manifest, which travels: relative to the main file, or to a package. */
  label: string;
  /** A line that is not in the user's file, and the options that it stands for. */
  added?: { line: number; what: string };
}

export function copyName(index: number): string {
  return `${index}.circom`;
}

/** The main file, then everything that it includes, each once, and with one copy of circomlib. */
export function collectSources(circuitPath: string, include: readonly string[]): Source[] {
  for (const dir of include) checkFolder(dir);
  const root = dirname(realPath(circuitPath));
  const texts = new Map<string, SourceText>();
  const read = (path: string): SourceText => {
    const real = realPath(path);
    return texts.get(real) ?? (texts.set(real, readSourceText(path)).get(real) as SourceText);
  };

  const walk = (choose: (inclusion: Inclusion) => string): Source[] => {
    const sources: Source[] = [];
    const indexes = new Map<string, number>();
    const visit = (path: string): number => {
      const real = realPath(path);
      const known = indexes.get(real);
      if (known !== undefined) return known;
      const { text, includes, ...facts } = read(path);
      const source: Source = { path, label: labelOf(real, root), text: "", ...facts };
      const index = sources.push(source) - 1;
      indexes.set(real, index);
      const search = { near: [dirname(real), dirname(resolve(path))], root, include };
      let copied = 0;
      for (const { request, at } of includes) {
        const found = findInclude(request, search);
        if (!found) {
          const place = `${path}:${text.slice(0, at).split("\n").length}`;
          throw failure("invalid_circuit", `${place}: cannot find ${quote(request)}; name its folder with --include`);
        }
        const number = visit(shortened(choose({ ...found, from: real })));
        source.text += text.slice(copied, at) + copyName(number);
        copied = at + request.length;
      }
      source.text += text.slice(copied);
      return index;
    };
    visit(circuitPath);
    return sources;
  };

  // The project's own circomlib may show only after a library has asked for one, so every include is seen first.
  const inclusions: Inclusion[] = [];
  walk((inclusion) => {
    inclusions.push(inclusion);
    return inclusion.path;
  });
  return walk(chooseCircomlib(inclusions, { root, include }, read));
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

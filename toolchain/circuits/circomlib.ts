// Circom has one namespace, so two copies of a file of circomlib's cannot be in one circuit. This picks the one.
import { realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { packagePath } from "../../host/paths.ts";
import { CIRCOMLIB, type Found, isFile, nodeModulesAbove, type Search } from "./includes.ts";
import type { SourceText } from "./source-text.ts";

/** One `include`, as circom's rules resolve it. */
export interface Inclusion extends Found {
  /** The real path of the including file. */
  from: string;
}

/** A file that stands for one of circomlib's. */
interface Copy {
  path: string;
  /** Its path in circomlib's `circuits` folder. */
  file: string;
  /** That folder, unless the file was copied out of it into one of another name. */
  library?: string;
}

type Read = (path: string) => SourceText;

const BUNDLED = join(CIRCOMLIB, "circuits");
/** As git, npm or an archive names it, and not as `circomlib-ml` or `circomlibjs`, which are other projects. */
const LIBRARY = /^(.*[\\/]circomlib(?:[-_@.]?(?:v?\d[\w.]*|master|main))?(?:[\\/]circuits)?)[\\/](.+)$/i;

/**
 * Gives the file to use for each `include`. A path that the project's own source spells out is never swapped for other
 * text. Every other request for a file of circomlib's gets the project's copy, and the bundled one only if it has none.
 */
export function chooseCircomlib(
  inclusions: readonly Inclusion[],
  { root, include }: Omit<Search, "near">,
  read: Read,
): (inclusion: Inclusion) => string {
  const isSpelledOut = ({ from, isByName }: Inclusion): boolean => !isByName && !isInPackage(from, root);
  const copiesOf = (some: readonly Inclusion[]): Copy[] => some.flatMap(({ path }) => asCopy(path, read) ?? []);
  const own = copiesOf(inclusions.filter(isSpelledOut));
  const libraries = [
    ...own.map(({ library }) => library),
    ...copiesOf(inclusions.filter(({ where }) => where === "option")).map(({ library }) => library),
    // Such a folder may be circomlib, or its `circuits`.
    ...include.flatMap((dir) => [resolve(dir, "circuits"), resolve(dir)]).filter((dir) => isLibrary(dir)),
    ...nodeModulesAbove(root).map((dir) => join(dir, "circomlib", "circuits")),
    ...copiesOf(inclusions).map(({ library }) => (library === BUNDLED ? undefined : library)),
  ].filter((dir) => dir !== undefined);

  return (inclusion) => {
    const { path } = inclusion;
    const copy = asCopy(path, read);
    if (!copy) return path;
    const first = own.find(({ file }) => file === copy.file)?.path;
    if (isSpelledOut(inclusion)) return first && read(first).text === read(path).text ? first : path;
    return first ?? libraries.map((dir) => join(dir, copy.file)).find(isFile) ?? path;
  };
}

function isLibrary(dir: string): boolean {
  return LIBRARY.exec(join(dir, "file"))?.[1] === dir;
}

function isInPackage(real: string, root: string): boolean {
  const isOurs = [packagePath("circuits"), BUNDLED].some((dir) => real.startsWith(dir + sep));
  return isOurs || relative(root, real).split(sep).includes("node_modules");
}

function asCopy(path: string, read: Read): Copy | undefined {
  for (const spelling of [path, realpathSync(path)]) {
    const [, library, file] = LIBRARY.exec(spelling) ?? [];
    if (file && isFile(join(BUNDLED, file))) return { path, file, library };
  }
  // Elsewhere a name proves nothing: the file must also define most of what circomlib's does.
  const names = [join(basename(dirname(path)), basename(path)), basename(path)];
  const file = names.find((name) => isFile(join(BUNDLED, name)));
  if (!file) return undefined;
  const [expected, { definitions }] = [read(join(BUNDLED, file)).definitions, read(path)];
  return 2 * expected.filter((name) => definitions.includes(name)).length > expected.length
    ? { path, file }
    : undefined;
}

import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { packagePath } from "../../host/paths.ts";

/** Where one `include` is looked for. */
export interface Search {
  /** The including file's folder: the real one, then the one it was reached by. */
  near: readonly string[];
  /** The main circuit's folder. */
  root: string;
  include: readonly string[];
}

const CIRCOMLIB = dirname(createRequire(import.meta.url).resolve("circomlib/package.json"));

/** Finds an included file as circom would, then in `node_modules`, then in the libraries that come with Proofrail. */
export function findInclude(request: string, { near, root, include }: Search): string | undefined {
  const name = request.replaceAll("\\", "/");
  const inPackage = name.replace(/^.*node_modules\//, "");
  // The main circuit's packages come first, so that every file gets the same circomlib: two would clash by name.
  const moduleDirs = [root, ...near].flatMap(nodeModulesAbove);
  const circomlibs = [...moduleDirs.map((dir) => join(dir, "circomlib")), CIRCOMLIB];
  const [, library, inLibrary = name] = /(?:^|\/)(circomlib|proofrail)\/circuits\/(.+)$/.exec(name) ?? [];
  const libraries = library === "proofrail" ? [packagePath()] : circomlibs;
  return [
    ...[...near, ...include].map((dir) => resolve(dir, name)),
    ...(inPackage.startsWith(".") ? [] : moduleDirs.map((dir) => join(dir, inPackage))),
    // "./poseidon.circom" asks for the user's own file: circomlib's of the same name must not stand in for it.
    ...(inLibrary.startsWith(".") ? [] : libraries.map((dir) => join(dir, "circuits", inLibrary))),
  ].find(isFile);
}

function nodeModulesAbove(dir: string): string[] {
  const parent = dirname(dir);
  return [join(dir, "node_modules"), ...(parent === dir ? [] : nodeModulesAbove(parent))];
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

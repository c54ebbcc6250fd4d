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

export interface Found {
  path: string;
  /** `beside` the including file, in an `option`'s folder, or in a `package` that the request does not give the path of. */
  where: "beside" | "option" | "package";
  /** Whether the request says only which library it wants, as `circomlib/circuits/poseidon.circom` does. */
  isByName: boolean;
}

export const CIRCOMLIB: string = dirname(createRequire(import.meta.url).resolve("circomlib/package.json"));

/** Finds an included file as circom would, then in `node_modules`, then in the libraries that come with Proofrail. */
export function findInclude(request: string, { near, root, include }: Search): Found | undefined {
  const name = request.replaceAll("\\", "/");
  const inPackage = name.replace(/^.*node_modules\//, "");
  const moduleDirs = [root, ...near].flatMap(nodeModulesAbove);
  const circomlibs = [...moduleDirs.map((dir) => join(dir, "circomlib")), CIRCOMLIB];
  const [, library, inLibrary = name] = /(?:^|\/)(circomlib|proofrail)\/circuits\/(.+)$/.exec(name) ?? [];
  const libraries = library === "proofrail" ? [packagePath()] : circomlibs;
  const places: Record<Found["where"], string[]> = {
    beside: near.map((dir) => resolve(dir, name)),
    option: include.map((dir) => resolve(dir, name)),
    package: [
      ...(inPackage.startsWith(".") ? [] : moduleDirs.map((dir) => join(dir, inPackage))),
      // "./poseidon.circom" asks for the user's own file: circomlib's of the same name must not stand in for it.
      ...(inLibrary.startsWith(".") ? [] : libraries.map((dir) => join(dir, "circuits", inLibrary))),
    ],
  };
  for (const [where, paths] of Object.entries(places) as [Found["where"], string[]][]) {
    const path = paths.find(isFile);
    if (path) return { path, where, isByName: where === "package" || (where === "option" && library === "circomlib") };
  }
  return undefined;
}

export function nodeModulesAbove(dir: string): string[] {
  const parent = dirname(dir);
  return [join(dir, "node_modules"), ...(parent === dir ? [] : nodeModulesAbove(parent))];
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

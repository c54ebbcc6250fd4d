// The package.json of a project that `init` writes, or adds to.
import { existsSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { z } from "zod";
import { readJsonFile } from "../../host/files.ts";
import { PACKAGE_ROOT } from "../../host/paths.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";

const SCRIPTS = {
  build: "proofrail build",
  start: "proofrail build && proofrail dev --app proofrail.app.json",
  test: "proofrail build && node --test test/ballot.test.mjs",
};
/** What `npm init` writes. */
const NO_TEST = 'echo "Error: no test specified" && exit 1';

const texts = z.record(z.string(), z.string()).optional();
const schema = z.looseObject({ scripts: texts, dependencies: texts, devDependencies: texts });
type PackageFile = z.infer<typeof schema>;

function readPackageFile(path: string): PackageFile | undefined {
  // Not what the schema gives, which has its own fields first.
  const read = (json: unknown): PackageFile => parseFields(schema, json, "invalid_config") && (json as PackageFile);
  return existsSync(path) ? readJsonFile(path, read) : undefined;
}

export function sourceIn(file: PackageFile | undefined): string | undefined {
  return file?.dependencies?.proofrail ?? file?.devDependencies?.proofrail;
}

/** The folder's own, if it has one, with the project's scripts and its dependency on Proofrail. */
export function packageFileFor(dir: string, packageRoot: string = PACKAGE_ROOT): PackageFile {
  const path = join(dir, "package.json");
  const file = readPackageFile(path) ?? { name: "ballot", private: true, type: "module" };
  for (const [name, script] of Object.entries(SCRIPTS)) {
    const present = file.scripts?.[name];
    if (present === undefined || present === script || present === NO_TEST) continue;
    throw failure("data_exists", `${path}: has a ${quote(name)} script already; rename it, or choose another folder`);
  }
  const source = sourceIn(file) === undefined && sourceOf(packageRoot, dir);
  return {
    ...file,
    scripts: { ...file.scripts, ...SCRIPTS },
    ...(source && { dependencies: { ...file.dependencies, proofrail: source } }),
  };
}

/**
 * Where the running package came from, as the project in `dir` must name it: a checkout, or what npm or npx installed
 * it from. Never a bare version of our own making, which a registry could answer with another's package.
 */
function sourceOf(packageRoot: string, dir: string): string | undefined {
  const asFile = (path: string): string => `file:${relative(resolve(dir), path).replaceAll(sep, "/")}`;
  if (basename(dirname(packageRoot)) !== "node_modules") return asFile(packageRoot);
  const owner = dirname(dirname(packageRoot));
  const source = sourceIn(readPackageFile(join(owner, "package.json")));
  return source?.startsWith("file:") ? asFile(resolve(owner, source.slice("file:".length))) : source;
}

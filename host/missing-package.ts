import { failure, type ProofrailError } from "../sdk/errors.ts";
import { readJsonFile } from "./files.ts";
import { packagePath } from "./paths.ts";

type Lists = Record<"optionalDependencies" | "peerDependencies", Record<string, string>>;

const NOT_FOUND = /^Cannot find (?:package|module) '((?:@[^/']+\/)?[^/']+)/;

/** Says what to install, if this is Node's error for a package that an install may leave out. */
export function missingPackage(error: unknown): ProofrailError | undefined {
  const [, name] = (error instanceof Error && NOT_FOUND.exec(error.message)) || [];
  if (name === undefined) return undefined;
  const { optionalDependencies, peerDependencies } = readJsonFile(packagePath("package.json"), (json) => json as Lists);
  if (!Object.hasOwn({ ...optionalDependencies, ...peerDependencies }, name)) return undefined;
  // A peer's least version is the one that is tested, and a later one may need a newer Node.
  const version = peerDependencies[name]?.replace("^", "");
  const command = `npm install ${version ? `${name}@${version}` : "--include=optional"}`;
  return failure("missing_package", `this needs the package ${name}, which is not installed: run \`${command}\``);
}

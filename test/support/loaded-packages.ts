import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../host/paths.ts";
import { scratchDir } from "./cli.ts";

export const PACKAGE = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));

/** Gives an environment for a process, and what reads the packages that it and its children have loaded. */
export function watchPackages() {
  const file = join(scratchDir(), "packages");
  const env = { LOADED_PACKAGES: file, NODE_OPTIONS: `--import=${import.meta.resolve("./note-packages.ts")}` };
  return { env, loaded: () => [...new Set(readFileSync(file, "utf8").trim().split("\n"))] };
}

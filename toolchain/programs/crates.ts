import { existsSync, readdirSync, realpathSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { z } from "zod";
import { cacheDir } from "../../host/cache-dir.ts";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import { failure } from "../../sdk/errors.ts";
import { runTool } from "./tools.ts";

/** An installed package writes nothing in its own folder. */
export const TARGET_DIR: string = PACKAGE_ROOT.split(sep).includes("node_modules")
  ? join(cacheDir(), "target")
  : packagePath("target");

/** Named outright wherever the local ids are meant, since a `.cargo/config.toml` may name a deployment's. */
export const LOCAL_MANIFEST: string = packagePath("programs/local.json");

export interface Crate {
  name: string;
  /** The library's name, after which Cargo names its output. */
  library: string;
  manifest: string;
  /** Built for its size, and so its rent, and not for its compute units. */
  isSmall: boolean;
}

export interface BuildOptions {
  /** A `Cargo.lock` that is out of date is then an error, and is left as it is. */
  locked?: boolean;
  /** The path of a deployment's manifest. The modules' crates take their ids from it, and by default are the local chain's. */
  deployment?: string;
  /** The id of an app's program, which reads it from `PROGRAM_ID`. */
  id?: string;
}

/** What tells the modules' build script of a deployment, and an app's program of its id. */
export function idVariables({ deployment, id }: BuildOptions): Record<string, string> {
  return {
    ...(deployment !== undefined && { PROOFRAIL_MANIFEST: resolve(deployment) }),
    ...(id !== undefined && { PROGRAM_ID: id }),
  };
}

/** A crate whose output is committed. Paths are from the workspace's root. */
export interface Program extends Crate {
  binary: string;
  idl?: string;
}

interface CargoPackage {
  name: string;
  manifest_path: string;
  targets: { name: string; kind: string[] }[];
  metadata: { proofrail?: { small?: unknown } } | null;
}

const innerPath = z.string().regex(/^([\w-]+\/)*[\w-][\w.-]*$/, "must be a path inside the repository");
const outputs = z.strictObject({ binary: innerPath, idl: innerPath.optional(), small: z.boolean().optional() });

/** The members of a workspace that have a `[package.metadata.proofrail]` table, by name. */
export function findPrograms(root: string = PACKAGE_ROOT): Program[] {
  const programs = readPackages(root)
    .filter((found) => found.metadata?.proofrail !== undefined)
    .map((found): Program => {
      const { data, error } = outputs.safeParse(found.metadata?.proofrail);
      if (data) return { ...asCrate(found), binary: data.binary, idl: data.idl };
      const causes = error.issues.map(({ path, message }) => [...path, message].join(": ")).join("; ");
      throw failure("invalid_config", `${found.manifest_path}: [package.metadata.proofrail]: ${causes}`);
    });
  const paths = programs.flatMap(({ binary, idl }) => (idl ? [binary, idl] : [binary]));
  const shared = paths.find((path, index) => paths.indexOf(path) !== index);
  if (shared) throw failure("invalid_config", `Two programs are written to ${shared}`);
  return programs.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The workspace's manifest and lockfile, then the Rust sources, manifests and ids under `folders`. Paths are from `root`. */
export function workspaceSources(folders: string[], root: string = PACKAGE_ROOT): string[] {
  const paths = folders.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: "utf8" }).map((path) => join(folder, path)),
  );
  return ["Cargo.toml", "Cargo.lock", ...paths.filter((path) => /\.(rs|toml)$|local\.json$/.test(path)).sort()];
}

export function readCrate(folder: string): Crate {
  const path = join(folder, "Cargo.toml");
  if (!existsSync(path)) throw failure("unreadable_file", `${path}: no such file`);
  const found = readPackages(folder).find((item) => realpathSync(item.manifest_path) === realpathSync(path));
  if (!found) throw failure("invalid_config", `${path} has no [package]`);
  return asCrate(found);
}

export function readPackages(cwd: string): CargoPackage[] {
  return JSON.parse(runTool("cargo", ["metadata", "--no-deps", "--format-version=1"], { cwd }).toString()).packages;
}

function asCrate({ name, manifest_path: manifest, targets, metadata }: CargoPackage): Crate {
  const library = targets.find(({ kind }) => kind.includes("cdylib"));
  if (!library) throw failure("invalid_config", `${manifest}: a program needs "cdylib" in its [lib] crate-type`);
  return { name, library: library.name.replaceAll("-", "_"), manifest, isSmall: metadata?.proofrail?.small === true };
}

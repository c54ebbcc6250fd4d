// What a crate is built from, found without Cargo: a project whose Rust has not changed needs no compiler.
import { existsSync, readdirSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { readBytes } from "../../host/circuit-folder.ts";
import { packagePath } from "../../host/paths.ts";
import { sha256 } from "./record.ts";

const PATH_KEY = /^[^#\n]*\bpath\s*=\s*["']([^"'\n]+)["']/gm;
const IN_THIS_PACKAGE = /^.*[\\/]node_modules[\\/]proofrail[\\/]/;
const NOT_SOURCE = /^(\..*|target|node_modules)$/;

/** Git may check a file out with either line ending. */
const textOf = (path: string): string => `${readBytes(path)}`.replace(/^\uFEFF/, "").replaceAll("\r\n", "\n");

/** The folder of the crate's workspace, which has its lockfile and its profile. */
export function workspaceOf(crate: string): string {
  for (let folder = resolve(crate); folder !== dirname(folder); folder = dirname(folder)) {
    const manifest = join(folder, "Cargo.toml");
    if (existsSync(manifest) && /^\[workspace[\].]/m.test(textOf(manifest))) return folder;
  }
  return resolve(crate);
}

/** Of the workspace's manifest, and of the Rust and TOML files of the crate and of all that they name by a path. */
export function hashCrateSources(crate: string): string {
  const workspace = workspaceOf(crate);
  const hashes = new Map<string, string>();
  const add = (path: string): void => {
    const name = relative(workspace, path).replaceAll(sep, "/");
    if (hashes.has(name)) return;
    const text = textOf(installed(path));
    hashes.set(name, sha256(Buffer.from(text)));
    if (!path.endsWith("Cargo.toml")) return;
    for (const [, named = ""] of text.matchAll(PATH_KEY)) {
      const folder = resolve(dirname(path), named);
      if (existsSync(join(installed(folder), "Cargo.toml"))) addFolder(folder);
    }
  };
  const addFolder = (folder: string): void => {
    for (const entry of readdirSync(installed(folder), { withFileTypes: true })) {
      if (NOT_SOURCE.test(entry.name)) continue;
      if (entry.isDirectory()) addFolder(join(folder, entry.name));
      else if (/\.(rs|toml)$/.test(entry.name)) add(join(folder, entry.name));
    }
  };
  for (const folder of [resolve(crate), workspace]) add(join(folder, "Cargo.toml"));
  addFolder(resolve(crate));
  return sha256(Buffer.from([...hashes].sort(([a], [b]) => (a < b ? -1 : 1)).join("\n")));
}

export function hashLockfile(crate: string): string {
  const path = join(workspaceOf(crate), "Cargo.lock");
  return sha256(Buffer.from(existsSync(path) ? textOf(path) : ""));
}

/** Until a project has run `npm install`, this package stands for the one that it will install. */
function installed(path: string): string {
  return existsSync(path) || !IN_THIS_PACKAGE.test(path) ? path : packagePath(path.replace(IN_THIS_PACKAGE, ""));
}

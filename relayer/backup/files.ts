// Which files go into a backup, and where each is put back.
import { readdirSync, type Stats, statSync } from "node:fs";
import { dirname, isAbsolute, join, normalize, relative, resolve, sep } from "node:path";
import { visit } from "jsonc-parser";
import { CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import { describeFileError, MAX_JSON_FILE_BYTES, readFileUpTo, readJsonFile } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import { decodeText } from "../../sdk/parsing/text.ts";
import type { Config } from "../settings/core.ts";
import { type Entry, isPlainPath } from "./entries.ts";

/** What `deploy` writes beside a manifest. */
const BESIDE_MANIFESTS = ["circuits", "sources", "snapshots"];
/** What `dev` keeps, but for its chains. */
const IN_DATA_FOLDER = ["deployments", "sandbox"];

export interface Sources {
  config: Config;
  configFile?: string;
  dataDir: string;
  /** Files and folders that no setting names. */
  included?: string[];
}

export interface KeptFile {
  entry: Entry<"file">;
  source: string;
  /** In place of the source's. */
  content?: Buffer;
}

export interface Stock {
  files: KeptFile[];
  /** Folders of proving keys that a manifest or a setting names, and that are not here. */
  missing: string[];
  header: Pick<Entry<"header">, "config" | "dataDir" | "settings">;
}

type RawConfig = Entry<"header">["settings"] & { networks?: { manifest: string }[] };

const spelt = (path: string): string => path.split(sep).join("/");

/** Nothing, unless `path` is below `folder`. */
export function below(folder: string, path: string): string | undefined {
  const way = relative(folder, path);
  return way === "" || way.split(sep)[0] === ".." || isAbsolute(way) ? undefined : spelt(way);
}

/** Any text may be asked about, such as one too long for a path. */
function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export function takeStock({ config, configFile, dataDir, included = [] }: Sources): Stock {
  const home = resolve(dirname(configFile ?? "."));
  const files = new Map<string, KeptFile>();
  const placeOf = (path: string): string =>
    path === home ? "." : (below(home, path) ?? `outside/${spelt(path).replace(/^\/|:(?=\/)/, "")}`);

  function keep(source: string, root: Entry<"file">["root"] = "home", content?: Buffer): void {
    let [stats, names]: [Stats?, string[]?] = [];
    try {
      stats = statSync(source);
      names = stats.isDirectory() ? readdirSync(source) : [];
    } catch (error) {
      throw failure("unreadable_file", `${source}: ${describeFileError(error)}`);
    }
    for (const name of names) keep(join(source, name), root);
    const path = root === "home" ? placeOf(source) : spelt(relative(dataDir, source));
    if (!stats.isFile() || (files.has(`${root}/${path}`) && !content)) return;
    if (!isPlainPath(path)) throw failure("unreadable_file", `${source}: not every system takes its name; rename it`);
    const entry = { kind: "file", root, path, isPrivate: (stats.mode & 0o044) === 0 } as const;
    files.set(`${root}/${path}`, { entry, source, content });
  }

  /** A JSON file, and what its texts name. A path that would not hold on another machine is written anew. */
  function keepWithNamed(file: string, isNamed: (path: string) => boolean): void {
    const original = decodeText(readFileUpTo(file, MAX_JSON_FILE_BYTES));
    let text = original;
    visit(original, {
      onLiteralValue(value, offset, length) {
        const path = typeof value === "string" && resolve(dirname(file), value);
        if (!path || !isNamed(path) || !statsOf(path)) return;
        keep(path);
        const way = spelt(relative(dirname(placeOf(file)), placeOf(path))) || ".";
        const at = offset + text.length - original.length;
        if (isAbsolute(value) || way !== (spelt(normalize(value)).replace(/\/$/, "") || "."))
          text = text.slice(0, at) + JSON.stringify(way) + text.slice(at + length);
      },
    });
    keep(file, "home", text === original ? undefined : Buffer.from(text));
  }

  const keyFolders = config.networks.flatMap(({ circuits = [], earlierCircuits = [] }) => [
    ...circuits,
    ...earlierCircuits,
  ]);
  const raw = configFile === undefined ? {} : readJsonFile(configFile, (json) => json as RawConfig);
  // Whichever setting names it, so that one added later needs no mention here.
  if (configFile !== undefined)
    keepWithNamed(
      resolve(configFile),
      (path) => config.prover.circuits.includes(path) || statsOf(path)?.isFile() === true,
    );
  for (const manifest of (raw.networks ?? []).map((it) => resolve(home, it.manifest))) {
    keepWithNamed(manifest, (path) => keyFolders.includes(path));
    for (const path of BESIDE_MANIFESTS.map((name) => join(dirname(manifest), name))) if (statsOf(path)) keep(path);
  }
  for (const path of IN_DATA_FOLDER.map((name) => resolve(dataDir, name))) if (statsOf(path)) keep(path, "data");
  for (const path of included) keep(resolve(path));

  const hasKey = (folder: string): boolean => statsOf(join(folder, CIRCUIT_FILES.zkey)) !== undefined;
  return {
    files: [...files.values()],
    missing: [...new Set([...keyFolders, ...config.prover.circuits])].filter((folder) => !hasKey(folder)),
    header: {
      config: configFile && placeOf(resolve(configFile)),
      dataDir: below(home, resolve(dataDir)),
      settings: { databaseUrl: raw.databaseUrl, secret: raw.secret },
    },
  };
}

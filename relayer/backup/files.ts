// Which files go into a backup, and where each is put back.
import { readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { dirname, isAbsolute, join, normalize, relative, resolve, sep } from "node:path";
import { visit } from "jsonc-parser";
import { CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import { describeFileError, MAX_JSON_FILE_BYTES, readFileUpTo, readJsonFile } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import { decodeText } from "../../sdk/parsing/text.ts";
import type { Config } from "../settings/core.ts";
import { type Entry, isPlainPath } from "./entries.ts";

/** What `deploy` writes beside a manifest. */
const BESIDE_MANIFESTS = ["circuits", "apps", "sources", "snapshots"];
/** What `dev` keeps, but for its chains. */
const IN_DATA_FOLDER = ["deployments", "sandbox"];
/** Of the data folder. A restore makes these itself, and would find a copy of them in its way. */
const MADE_ANEW = ["database", "secret.json"];
/** The settings that name a key's file, or a password's. Nothing reads those until it signs. */
const KEY_FILE_SETTINGS: unknown[] = ["file", "keystore"];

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
  /** In words: each key that a manifest or a setting names, and that is not here. */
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
  const [files, absent] = [new Map<string, KeptFile>(), [] as string[]];
  const madeAnew = MADE_ANEW.map((name) => join(dataDir, name))
    .filter(statsOf)
    .map((path) => realpathSync(path));
  const placeOf = (path: string): string =>
    path === home ? "." : (below(home, path) ?? `outside/${spelt(path).replace(/^\/|:(?=\/)/, "")}`);

  function keep(source: string, root: Entry<"file">["root"] = "home", content?: Buffer): void {
    let [stats, names]: [Stats?, string[]?] = [];
    try {
      if (madeAnew.includes(realpathSync(source))) return;
      stats = statSync(source);
      names = stats.isDirectory() ? readdirSync(source) : [];
    } catch (error) {
      throw failure("unreadable_file", `${source}: ${describeFileError(error)}`);
    }
    for (const name of names) keep(join(source, name), root);
    const path = root === "home" ? placeOf(source) : spelt(relative(dataDir, source));
    if (!stats.isFile() || (files.has(`${root}/${path}`) && !content)) return;
    if (!isPlainPath(path)) throw failure("unreadable_file", `${source}: not every system takes its name; rename it`);
    files.set(`${root}/${path}`, { entry: { kind: "file", root, path }, source, content });
  }

  /** A JSON file, and what its texts name. A path that would not hold on another machine is written anew. */
  function keepWithNamed(file: string, isNamed: (path: string) => boolean): void {
    const bytes = readFileUpTo(file, MAX_JSON_FILE_BYTES);
    const original = decodeText(bytes);
    let text = original;
    visit(original, {
      onLiteralValue(value, offset, length, _line, _column, setting) {
        const path = typeof value === "string" && resolve(dirname(file), value);
        if (!path || !isNamed(path) || !statsOf(path)) {
          // Not by its path, which may be the key itself, pasted by mistake.
          if (KEY_FILE_SETTINGS.includes(setting().at(-1))) absent.push(`the file of ${setting().join(".")}`);
          return;
        }
        keep(path);
        const way = spelt(relative(dirname(placeOf(file)), placeOf(path))) || ".";
        const at = offset + text.length - original.length;
        if (isAbsolute(value) || way !== (spelt(normalize(value)).replace(/\/$/, "") || "."))
          text = text.slice(0, at) + JSON.stringify(way) + text.slice(at + length);
      },
    });
    // By the time that it is written, a deployment may have had it name keys that are not listed.
    keep(file, "home", text === original ? bytes : Buffer.from(text));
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
  const keyless = [...new Set([...keyFolders, ...config.prover.circuits])].filter((folder) => !hasKey(folder));
  return {
    files: [...files.values()],
    missing: [...keyless.map((folder) => `the proving key of ${folder}`), ...absent],
    header: {
      config: configFile && placeOf(resolve(configFile)),
      dataDir: below(home, resolve(dataDir)),
      settings: { databaseUrl: raw.databaseUrl, secret: raw.secret },
    },
  };
}

import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { cacheDir } from "../../host/cache-dir.ts";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import { OWN_NODE, scratchDir } from "../support/cli.ts";

const path = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));

/** A user's shell: the machine's own Node, and nothing of the npm script that runs these tests. */
export const USER_ENV = {
  ...Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => /^(npm_(?!config_(registry|cafile|userconfig))|INIT_CWD|NODE_COMPILE_CACHE|NODE$)/.test(name))
      .map((name) => [name, undefined]),
  ),
  PATH: [dirname(OWN_NODE), ...path].join(delimiter),
  PROOFRAIL_CACHE_DIR: cacheDir(),
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_prefer_offline: "true",
  npm_config_update_notifier: "false",
};

export async function shell(script, cwd, env = {}) {
  const options = { cwd, env: { ...process.env, ...USER_ENV, ...env }, maxBuffer: 2 ** 26 };
  return (await promisify(execFile)("bash", ["-euo", "pipefail", "-c", script], options)).stdout;
}

let packed;

export function tarball() {
  packed ??= (async () => {
    const out = scratchDir();
    const [{ filename }] = JSON.parse(
      await shell('npm pack --json --pack-destination "$OUT"', PACKAGE_ROOT, { OUT: out }),
    );
    return join(out, filename);
  })();
  return packed;
}

/** Gives a new folder, with the package installed from `source`. */
export async function install(source, flags = "") {
  const folder = scratchDir();
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  await shell(`npm install ${flags} "$SOURCE"`, folder, { SOURCE: source });
  return folder;
}

let shared;

/** A new folder as the tutorial's first commands leave it. Those run once, and each folder links to their files. */
export async function installedFolder() {
  shared ??= (async () => {
    const [, commands] = /^`{3}sh\n(.*?)^`{3}/ms.exec(readFileSync(packagePath("docs/tutorial.md"), "utf8"));
    const folder = scratchDir();
    await shell(commands, folder, { PROOFRAIL: await tarball() });
    return folder;
  })();
  const folder = scratchDir();
  await shell('cp -al "$FROM/node_modules" . && cp "$FROM"/package*.json .', folder, { FROM: await shared });
  return folder;
}

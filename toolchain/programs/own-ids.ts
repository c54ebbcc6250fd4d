// An Anchor program refuses to run under any id but the one compiled into it, and the modules name one another's.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { cached } from "../../host/cache.ts";
import { packagePath } from "../../host/paths.ts";
import { sha256 } from "../../host/sha256.ts";
import { workspaceSources } from "./crates.ts";
import { buildCrate, preferredRoute, ROUTES } from "./routes.ts";

export interface OwnProgram {
  binary: Buffer;
  compilers: Record<string, string>;
}

/** Throws `missing_tool` at once if there is no compiler. */
export function findCompilers(): Record<string, string> {
  return ROUTES[preferredRoute()].compilers();
}

/** Builds a module's program from a copy of the sources in which each module has the id given. */
export async function buildWithIds(
  module: string,
  ids: Record<string, string>,
  onBuild: () => void,
): Promise<OwnProgram> {
  const [compilers, files] = [findCompilers(), sourcesWith(ids)];
  const binary = await cached(`${sha256(JSON.stringify([module, compilers, [...files]]))}.so`, async () => {
    onBuild();
    const root = mkdtempSync(join(tmpdir(), "proofrail-programs-"));
    try {
      for (const [path, text] of files) {
        mkdirSync(dirname(join(root, path)), { recursive: true });
        writeFileSync(join(root, path), text);
      }
      return buildCrate(join(root, "programs", module));
    } finally {
      rmSync(root, { recursive: true, force: true });
    }
  });
  return { binary: Buffer.from(binary), compilers };
}

function sourcesWith(ids: Record<string, string>): Map<string, string> {
  const files = new Map(workspaceSources(["programs"]).map((path) => [path, readFileSync(packagePath(path), "utf8")]));
  function edit(path: string, pattern: RegExp, replacement: string): void {
    const text = files.get(path) ?? "";
    if (!pattern.test(text)) throw new Error(`${path} has no ${pattern}`);
    files.set(path, text.replace(pattern, replacement));
  }
  edit("Cargo.toml", /^members = .*$/m, 'members = ["programs/*"]');
  for (const [module, id] of Object.entries(ids))
    edit(join("programs", module, "src", "lib.rs"), /declare_id!\("\w+"\)/, `declare_id!("${id}")`);
  return files;
}

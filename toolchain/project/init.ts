// Writes examples/ballot as a project of the user's own.
import { existsSync, lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { readBytes } from "../../host/circuit-folder.ts";
import { describeFileError, writeFileAtomically, writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { failure } from "../../sdk/errors.ts";
import { setupCircuit } from "../keys/setup.ts";
import { packageFileFor, sourceIn } from "./package-file.ts";

const TEMPLATE = packagePath("examples/ballot");
const APP_FILE = "proofrail.app.json";
const CIRCUIT = "circuits/vote.circom";
const KEYS = "keys/vote";

/** Not a file of the template, since npm leaves a .gitignore out of a package. */
const IGNORED = ["node_modules/", "target/", "/keys/", ".proofrail/", "*.key", ".env"];
/** What working in the template itself leaves there. */
const LEFTOVERS = ["node_modules", "target", ".proofrail"];

export interface Project {
  /** From the project's folder. */
  files: string[];
  keyId: Hex;
  /** The command that gives the project its own Proofrail, unless it has one. */
  install?: string;
}

export async function initProject(dir: string, onProgress?: (line: string) => void): Promise<Project> {
  const copied = templateFiles("");
  refuseOverwriting(dir, [...copied, KEYS]);
  const packageFile = packageFileFor(dir);
  const ignoreFile = withIgnored(join(dir, ".gitignore"));

  // First, since it is the slow step and may fail. It writes its folder whole, at its end.
  const { keyId } = await setupCircuit(join(TEMPLATE, CIRCUIT), join(dir, KEYS), { onProgress });
  for (const file of copied) {
    const content = readBytes(join(TEMPLATE, file));
    // The template has no key, so it names the circuit's source where a project names its keys.
    writeFileAtomically(join(dir, file), file === APP_FILE ? `${content}`.replace(CIRCUIT, KEYS) : content);
  }
  writeJsonFile(join(dir, "package.json"), packageFile);
  writeFileAtomically(join(dir, ".gitignore"), ignoreFile);

  const files = [...copied, KEYS, "package.json", ".gitignore"].sort();
  if (existsSync(join(dir, "node_modules/proofrail"))) return { files, keyId };
  return { files, keyId, install: sourceIn(packageFile) ? "npm install" : "npm install PROOFRAIL_TARBALL_OR_GIT_URL" };
}

function templateFiles(folder: string): string[] {
  return readdirSync(join(TEMPLATE, folder), { withFileTypes: true })
    .filter(({ name }) => !LEFTOVERS.includes(name))
    .flatMap((entry) => (entry.isDirectory() ? templateFiles(`${folder}${entry.name}/`) : `${folder}${entry.name}`));
}

function refuseOverwriting(dir: string, files: string[]): void {
  const present = files.filter((file) => {
    try {
      // Not `existsSync`, which passes over a link that leads nowhere.
      return lstatSync(join(dir, file));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return false;
      throw failure("unwritable_file", `${join(dir, file)}: ${describeFileError(error)}`);
    }
  });
  if (present.length === 0) return;
  const named = `${present.slice(0, 3).join(", ")}${present.length > 3 ? ` and ${present.length - 3} more` : ""}`;
  throw failure("data_exists", `${dir}: has ${named} already, which init would overwrite; choose another folder`);
}

/** The file's own bytes, if there is one, and then the lines that it lacks. */
function withIgnored(path: string): Buffer {
  const present = existsSync(path) ? readBytes(path) : Buffer.alloc(0);
  const lines = `${present}`.split(/\r?\n/);
  const added = IGNORED.filter((line) => !lines.includes(line)).map((line) => `${line}\n`);
  return Buffer.concat([present, Buffer.from([lines.at(-1) ? "\n" : "", ...added].join(""))]);
}

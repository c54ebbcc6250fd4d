// The files of a restore. They take their names together, and whatever was made can be taken back.
import { createHash } from "node:crypto";
import {
  createReadStream,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
} from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { describeFileError, syncPath } from "../../host/files.ts";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import type { Parts } from "./entries.ts";
import { below } from "./files.ts";

export async function digestOf(parts: Parts): Promise<string> {
  const hash = createHash("sha256");
  for await (const part of parts) hash.update(part);
  return hash.digest("hex");
}

/** The same for each try, so that the next one clears what a killed one left. */
const draftOf = (path: string): string => `${path}.restoring`;

async function naming<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof ProofrailError ? error : failure("unwritable_file", `${path}: ${describeFileError(error)}`);
  }
}

function nearestTo(path: string): string {
  return existsSync(path) ? path : nearestTo(dirname(path));
}

export class Placement {
  /** By path, with the digest of each: the files that are not there yet. */
  readonly #wanted = new Map<string, string>();
  readonly #drafted = new Set<string>();
  readonly #made: { path: string; isFolder: boolean }[] = [];

  /** Writes nothing. A file that is there with the same content is left as it is, and any other is refused. */
  plan(root: string, path: string, digest: string): Promise<void> {
    return naming(path, async () => {
      const isThere = lstatSync(path, { throwIfNoEntry: false }) !== undefined;
      const present = isThere ? await digestOf(createReadStream(path)) : this.#wanted.get(path);
      if (present === digest) return;
      if (present !== undefined)
        throw failure("data_exists", `${path}: is not the backup's; move it away, or restore into another --dir`);
      const [inside, parent] = [nearestTo(root), nearestTo(dirname(path))].map((it) => realpathSync(it)) as [
        string,
        string,
      ];
      if (parent !== inside && !below(inside, parent))
        throw failure("unwritable_file", `${path}: a link would take it out of ${root}`);
      this.#wanted.set(path, digest);
    });
  }

  async makeFolder(path: string): Promise<void> {
    if (existsSync(path)) return;
    await this.makeFolder(dirname(path));
    await naming(path, () => {
      mkdirSync(path);
      syncPath(dirname(path));
    });
    this.#made.push({ path, isFolder: true });
  }

  /** For what another part has made, and a failure must not leave. */
  adopt(path: string): void {
    this.#made.push({ path, isFolder: false });
  }

  /** Only its owner can read it: a group or a folder that kept others from a key is not restored with it. */
  async draft(path: string, parts: Parts): Promise<void> {
    if (!this.#wanted.has(path) || this.#drafted.has(path)) return;
    await this.makeFolder(dirname(path));
    this.#drafted.add(path);
    this.adopt(draftOf(path));
    await naming(path, async () => {
      rmSync(draftOf(path), { force: true });
      await writeFile(draftOf(path), parts, { flag: "wx", mode: 0o600 });
      syncPath(draftOf(path));
    });
  }

  /** Gives each draft its name. */
  async finish(): Promise<string[]> {
    for (const path of this.#drafted)
      await naming(path, () => {
        if (existsSync(path)) throw failure("data_exists", `${path}: another process has written it meanwhile`);
        renameSync(draftOf(path), path);
        this.adopt(path);
        syncPath(dirname(path));
      });
    return [...this.#drafted];
  }

  undo(): void {
    for (const { path, isFolder } of this.#made.toReversed())
      if (!isFolder) rmSync(path, { recursive: true, force: true });
      else if (readdirSync(path).length === 0) rmdirSync(path);
  }
}

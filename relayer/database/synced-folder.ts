// PGlite starts PostgreSQL with fsync off, on a file system whose fsync does nothing. This turns both on.
import { fsyncSync } from "node:fs";
import { PGlite, type PGliteOptions } from "@electric-sql/pglite";
import { NodeFS } from "@electric-sql/pglite/nodefs";
import { syncTree } from "../../host/files.ts";

/** As much of Emscripten's NODEFS as is used. `nfd` is Node's descriptor. */
interface HostFiles {
  tryFSOperation(operation: () => void): void;
  stream_ops: { fsync?(stream: { nfd: number }): number };
}

class SyncingFs extends NodeFS {
  override async init(...args: Parameters<NodeFS["init"]>): ReturnType<NodeFS["init"]> {
    const { emscriptenOpts } = await super.init(...args);
    const addFsync = (module: { NODEFS: unknown }): void => {
      const files = module.NODEFS as HostFiles;
      files.stream_ops.fsync = ({ nfd }) => {
        // A failure reaches PostgreSQL as its errno.
        files.tryFSOperation(() => fsyncSync(nfd));
        return 0;
      };
    };
    const preRun = [...(emscriptenOpts.preRun ?? []), addFsync];
    return { emscriptenOpts: { ...emscriptenOpts, preRun, onAbort: () => this.#halt() } };
  }

  /** PostgreSQL aborts when it cannot write its log. PGlite would then spin for ever, deaf to signals. */
  #halt(): never {
    console.error(
      `error: ${this.rootDir}: the database has stopped; its disk may be full or failing (unwritable_file)`,
    );
    process.exit(3);
  }
}

/** Options under which a commit is on the disk before it is acknowledged. */
export function syncedFolder(folder: string): Pick<PGliteOptions, "fs" | "startParams"> {
  // PostgreSQL syncs only what it changes, and the rest may have been written a moment ago.
  syncTree(folder);
  // Emscripten passes on fsync, but not fdatasync, which PostgreSQL would otherwise use for its log.
  // A file of the log that was kept for reuse would still hold what it had.
  const settings = ["-c", "wal_sync_method=fsync", "-c", "wal_recycle=off"];
  const startParams = [...PGlite.defaultStartParams.filter((it) => it !== "-F"), ...settings];
  return { fs: new SyncingFs(folder), startParams };
}

// A disk that keeps only what was synced. A process that loads this with `--import` records, in the folder
// VOLATILE_DISK, each file's content and each folder's names as of its last fsync.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";

const idOf = ({ ino, birthtimeMs }) => `${ino}-${birthtimeMs}`;

function record(disk, descriptor) {
  const [stats, path] = [fs.fstatSync(descriptor), `/proc/self/fd/${descriptor}`];
  const draft = join(disk, "draft");
  if (stats.isDirectory()) {
    const entries = fs.readdirSync(path).map((name) => [name, fs.lstatSync(join(path, name))]);
    fs.writeFileSync(draft, JSON.stringify(entries.map(([name, it]) => [name, idOf(it), it.isDirectory()])));
  } else fs.copyFileSync(path, draft);
  fs.renameSync(draft, join(disk, idOf(stats)));
}

/** From now on, the process's every fsync fails. */
export const breakDisk = (disk) => fs.writeFileSync(join(disk, "broken"), "");

/** Once the process is dead: leaves in a folder what a power cut would have. */
export function cutPower(disk, folder) {
  const root = idOf(fs.statSync(folder));
  fs.rmSync(folder, { recursive: true });
  (function restore(path, id, isFolder) {
    const synced = fs.existsSync(join(disk, id)) ? fs.readFileSync(join(disk, id)) : undefined;
    if (!isFolder) return fs.writeFileSync(path, synced ?? "");
    fs.mkdirSync(path);
    for (const [name, ...entry] of JSON.parse(`${synced ?? "[]"}`)) restore(join(path, name), ...entry);
  })(folder, root, true);
}

const disk = process.env.VOLATILE_DISK;
if (disk) {
  fs.fsyncSync = (descriptor) => {
    if (fs.existsSync(join(disk, "broken"))) throw Object.assign(new Error("i/o error"), { code: "EIO" });
    record(disk, descriptor);
  };
  syncBuiltinESMExports();
}

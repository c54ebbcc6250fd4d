// The one temporary folder of a run. Its workers, and the commands that they start, have it as their TMPDIR.
import { accessSync, chmodSync, constants, mkdtempSync, readdirSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const IN_MEMORY = "/dev/shm";
const NEEDED_BYTES = 8 * 2 ** 30;

/** In memory if there is room, since PGlite holds its process for each write to a disk. A TMPDIR that is set wins. */
export function makeRunFolder() {
  const parent = !process.env.TMPDIR && canUseMemory() ? IN_MEMORY : tmpdir();
  removeAbandoned(parent);
  const folder = mkdtempSync(join(parent, `proofrail-run-${process.pid}-`));
  // A PostgreSQL that a test starts may run as another user.
  chmodSync(folder, 0o711);
  return folder;
}

function canUseMemory() {
  const probe = join(IN_MEMORY, `proofrail-run-${process.pid}-probe`);
  try {
    const { bavail, bsize } = statfsSync(IN_MEMORY);
    // Some tests run what they build, which a `noexec` mount refuses.
    writeFileSync(probe, "", { mode: 0o700 });
    accessSync(probe, constants.X_OK);
    return Math.min(bavail * bsize, process.availableMemory()) >= NEEDED_BYTES;
  } catch {
    return false;
  } finally {
    rmSync(probe, { force: true });
  }
}

/** A run that is killed leaves its folder behind. */
function removeAbandoned(parent) {
  for (const name of readdirSync(parent)) {
    const [, pid] = /^proofrail-run-(\d+)-/.exec(name) ?? [];
    try {
      if (pid && !isRunning(Number(pid))) rmSync(join(parent, name), { recursive: true });
    } catch {
      // It is another user's, or another run has just removed it.
    }
  }
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code !== "ESRCH";
  }
}

// Rebuilds examples/ballot/out. Its crate finds ours in node_modules, as a user's project does, so a copy is built.
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PACKAGE_ROOT, packagePath } from "../host/paths.ts";
import { buildApp } from "../toolchain/project/build.ts";

const [ballot, copy] = [packagePath("examples/ballot"), mkdtempSync(join(tmpdir(), "proofrail-ballot-"))];
try {
  cpSync(ballot, copy, { recursive: true });
  mkdirSync(join(copy, "node_modules"));
  symlinkSync(PACKAGE_ROOT, join(copy, "node_modules/proofrail"));
  await buildApp(copy, { onProgress: console.error, onDiagnostic: console.error });
  for (const path of ["out", "Cargo.lock"]) cpSync(join(copy, path), join(ballot, path), { recursive: true });
} finally {
  rmSync(copy, { recursive: true });
}

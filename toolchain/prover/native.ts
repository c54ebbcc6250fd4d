// Builds prover/ for this machine's processor, with the user's own Rust.
import { mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { packagePath } from "../../host/paths.ts";
import { NATIVE_NAME, nativeProverPath } from "../../host/provers/native.ts";
import { ProofrailError } from "../../sdk/errors.ts";
import { buildFailure, runTool } from "../programs/tools.ts";

/** It writes only to the cache folder, since an installed package may be read-only. */
export function buildNativeProver(): void {
  const path = nativeProverPath();
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const work = mkdtempSync(join(dirname(path), "build-"));
  const args = ["build", "--quiet", "--release", "--locked", "--bin", "proofrail-prover", "--target-dir", work];
  try {
    runTool("cargo", args, { cwd: packagePath("prover"), env: { RUSTFLAGS: "-Ctarget-cpu=native" } });
    renameSync(join(work, "release", NATIVE_NAME), path);
  } catch (error) {
    if (!(error instanceof ProofrailError) || error.code !== "missing_tool") throw error;
    throw buildFailure(
      "missing_tool",
      "cargo is not installed; the native prover needs Rust 1.89 or later (rustup.rs)",
    );
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

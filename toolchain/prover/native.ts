// Builds prover/ for this machine's processor, with the user's own Rust.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { describeFileError } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { NATIVE_NAME, nativeProverPath } from "../../host/provers/native.ts";
import { failure } from "../../sdk/errors.ts";
import { buildFailure, runTool } from "../programs/tools.ts";

/** As `rust-version` in prover/Cargo.toml. An older Cargo would fail on the lockfile first, and not say why. */
const LEAST_MINOR = 89;

/** It keeps nothing in the package's folder, which may be read-only. */
export function buildNativeProver(): void {
  const cwd = packagePath("prover");
  const [version, minor] = /\b1\.(\d+)\.\d+/.exec(`${spawnSync("cargo", ["--version"], { cwd }).stdout}`) ?? [];
  if (!(Number(minor) >= LEAST_MINOR)) {
    const found = version ? `cargo is of version ${version}` : "cargo is not installed";
    throw buildFailure("missing_tool", `${found}; the native prover needs Rust 1.${LEAST_MINOR} or later (rustup.rs)`);
  }
  const work = makeWorkFolder();
  const args = ["build", "--quiet", "--release", "--locked", "--bin", "proofrail-prover", "--target-dir", work];
  try {
    runTool("cargo", args, { cwd, env: { RUSTFLAGS: "-Ctarget-cpu=native" }, verbose: true });
    renameSync(join(work, "release", NATIVE_NAME), nativeProverPath());
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

function makeWorkFolder(): string {
  try {
    const folder = dirname(nativeProverPath());
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return mkdtempSync(join(folder, "build-"));
  } catch (error) {
    const cause = `the cache folder cannot be written to (${describeFileError(error)})`;
    throw failure("invalid_config", `${cause}; set PROOFRAIL_CACHE_DIR to one that can`);
  }
}

import { dirname, join } from "node:path";
import { PACKAGE_ROOT } from "../paths.ts";
import { type Crate, TARGET_DIR } from "./crates.ts";
import { runTool } from "./tools.ts";

/** The crate's IDL as JSON, from the library that `anchor build` uses. It compiles the crate for this machine. */
export function buildIdl(crate: Crate, locked: boolean): Buffer {
  const cargoFlags = locked ? ["--locked"] : [];
  const env = {
    CARGO_TARGET_DIR: join(TARGET_DIR, "idl"),
    CARGO_PROFILE_DEV_DEBUG: "false",
    // Anchor builds the crate with these flags. With the same here, the two builds share their dependencies.
    RUSTFLAGS: "-A warnings",
  };
  const options = { cwd: PACKAGE_ROOT, env, verbose: true };
  runTool("cargo", ["build", "--package", "print-idl", ...cargoFlags], options);
  // Not `cargo run`: under rustup that sets RUSTUP_TOOLCHAIN, which anchor-lang-idl 0.1.4 passes on misspelt.
  return runTool(join(env.CARGO_TARGET_DIR, "debug/print-idl"), [dirname(crate.manifest), ...cargoFlags], options);
}

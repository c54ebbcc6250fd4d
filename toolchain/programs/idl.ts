import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PACKAGE_ROOT } from "../../host/paths.ts";
import { type Crate, LOCAL_MANIFEST, TARGET_DIR, workspaceSources } from "./crates.ts";
import { sha256 } from "./record.ts";
import { runTool } from "./tools.ts";

/** The crate's IDL as JSON, from the library that `anchor build` uses. It compiles the crate for this machine. */
export function buildIdl(crate: Crate, locked: boolean): Buffer {
  const cargoFlags = locked ? ["--locked"] : [];
  const env = {
    CARGO_TARGET_DIR: join(TARGET_DIR, "idl"),
    CARGO_PROFILE_DEV_DEBUG: "false",
    PROOFRAIL_MANIFEST: LOCAL_MANIFEST,
    // Anchor builds the crate with these flags. With the same here, the two builds share their dependencies.
    RUSTFLAGS: "-A warnings",
  };
  const options = { cwd: PACKAGE_ROOT, env, verbose: true };
  runTool("cargo", ["build", "--package", "print-idl", ...cargoFlags], options);
  // Not `cargo run`: under rustup that sets RUSTUP_TOOLCHAIN, which anchor-lang-idl 0.1.4 passes on misspelt.
  return runTool(join(env.CARGO_TARGET_DIR, "debug/print-idl"), [dirname(crate.manifest), ...cargoFlags], options);
}

/** A hash of an IDL and of every source that any IDL is made from. */
export function idlDigest(idl: Uint8Array, root: string = PACKAGE_ROOT): string {
  const sources = workspaceSources(["programs", "toolchain/programs/idl"], root);
  const lines = sources.map((path) => `${path} ${sha256(readFileSync(join(root, path)))}`);
  return sha256(Buffer.from([sha256(idl), ...lines].join("\n")));
}

import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import {
  type BuildOptions,
  type Crate,
  idVariables,
  LOCAL_MANIFEST,
  readPackages,
  TARGET_DIR,
  workspaceSources,
} from "./crates.ts";
import { sha256 } from "./record.ts";
import { runTool } from "./tools.ts";

const PRINTER = "toolchain/programs/idl";
const IDL_TARGET = join(TARGET_DIR, "idl");

/** The crate's IDL as JSON, from the library that `anchor build` uses. It compiles the crate for this machine. */
export function buildIdl(crate: Crate, { locked, id }: BuildOptions): Buffer {
  const cargoFlags = locked ? ["--locked"] : [];
  const env = {
    CARGO_TARGET_DIR: IDL_TARGET,
    CARGO_PROFILE_DEV_DEBUG: "false",
    ...idVariables({ deployment: LOCAL_MANIFEST, id }),
    // Anchor builds the crate with these flags. With the same here, the two builds share their dependencies.
    RUSTFLAGS: "-A warnings",
  };
  const options = { cwd: copyPrinter(), env, verbose: true };
  runTool("cargo", ["build", "--package", "print-idl"], options);
  // Not `cargo run`: under rustup that sets RUSTUP_TOOLCHAIN, which anchor-lang-idl 0.1.4 passes on misspelt.
  return runTool(join(env.CARGO_TARGET_DIR, "debug/print-idl"), [dirname(crate.manifest), ...cargoFlags], options);
}

/** Projects share the target folder, and by modification times Cargo would take one's crate for another's of that name. */
export function forgetIdlBuilds({ manifest }: Crate): void {
  const packages = readPackages(dirname(manifest)).flatMap(({ name }) => ["--package", name]);
  runTool("cargo", ["clean", "--target-dir", IDL_TARGET, ...packages], { cwd: dirname(manifest) });
}

/** Into a workspace of its own, at our lockfile's versions: an installed package has only some members of ours. */
function copyPrinter(): string {
  const folder = join(TARGET_DIR, "print-idl");
  for (const path of [PRINTER, "Cargo.lock"]) cpSync(packagePath(path), join(folder, path), { recursive: true });
  const [workspace = ""] = readFileSync(packagePath("Cargo.toml"), "utf8").split("[profile.");
  writeFileSync(join(folder, "Cargo.toml"), workspace.replace(/^members = .*$/m, `members = ["${PRINTER}"]`));
  return folder;
}

/** A hash of an IDL and of every source that any IDL is made from. */
export function idlDigest(idl: Uint8Array, root: string = PACKAGE_ROOT): string {
  const sources = workspaceSources(["programs", PRINTER], root);
  const lines = sources.map((path) => `${path} ${sha256(readFileSync(join(root, path)))}`);
  return sha256(Buffer.from([sha256(idl), ...lines].join("\n")));
}

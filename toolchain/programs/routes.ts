import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { type BuildOptions, type Crate, idVariables, readCrate, TARGET_DIR } from "./crates.ts";
import { buildWithLlvm } from "./llvm/build.ts";
import { llvmCompilers } from "./llvm/toolchain.ts";
import { buildFailure, runTool } from "./tools.ts";

export const ROUTE_NAMES = ["build-sbf", "llvm"] as const;
export type RouteName = (typeof ROUTE_NAMES)[number];

/** A way from a crate to an SBPF v3 binary. */
export interface Route {
  /** Versions by tool. Fails if a tool is missing. */
  compilers(): Record<string, string>;
  build(crate: Crate, options: BuildOptions): Buffer;
}

export const ROUTES: Record<RouteName, Route> = {
  "build-sbf": { compilers: solanaCompilers, build: buildWithSolanaTools },
  llvm: { compilers: llvmCompilers, build: buildWithLlvm },
};

export function preferredRoute(): RouteName {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.some((folder) => existsSync(join(folder, "cargo-build-sbf"))) ? "build-sbf" : "llvm";
}

/** Builds the crate in `folder`, which may lie anywhere. Its dependencies are shared with the other builds'. */
export function buildCrate(
  folder: string,
  route: RouteName = preferredRoute(),
  options: BuildOptions = { deployment: process.env.PROOFRAIL_MANIFEST },
): Buffer {
  return ROUTES[route].build(readCrate(folder), options);
}

function solanaCompilers(): Record<string, string> {
  if (preferredRoute() !== "build-sbf") {
    throw buildFailure("missing_tool", "cargo-build-sbf is not installed. Install it: cargo install cargo-build-sbf");
  }
  return { "cargo-build-sbf": runTool("cargo", ["build-sbf", "--version"]).toString().trim().replace(/\n/g, ", ") };
}

function buildWithSolanaTools({ manifest, library, isSmall }: Crate, options: BuildOptions): Buffer {
  // The tool leaves an output alone if it looks newer, so each build gets an empty folder.
  mkdirSync(TARGET_DIR, { recursive: true });
  const output = mkdtempSync(join(TARGET_DIR, "build-sbf-"));
  try {
    const flags = ["--arch", "v3", "--manifest-path", manifest, "--sbf-out-dir", output];
    runTool("cargo", ["build-sbf", ...flags, ...(options.locked ? ["--", "--locked"] : [])], {
      cwd: dirname(manifest),
      env: {
        CARGO_TARGET_DIR: TARGET_DIR,
        ...(isSmall && { CARGO_PROFILE_RELEASE_OPT_LEVEL: "z" }),
        ...idVariables(options),
      },
      verbose: true,
    });
    return readFileSync(join(output, `${library}.so`));
  } finally {
    rmSync(output, { recursive: true, force: true });
  }
}

import { existsSync } from "node:fs";
import { missingTool, runTool } from "../tools.ts";

// Debian's Rust, by path: rustup's comes first on PATH, and its LLVM need not be the one that `llc` is.
export const RUSTC = "/usr/bin/rustc";
export const CARGO = "/usr/bin/cargo";
export const LIBRARY_SOURCE = "/usr/lib/rustlib/src/rust/library";
const LLVM_MAJOR = 22;

export function llvmTool(name: "llc" | "opt" | "llvm-ar" | "llvm-link" | "llvm-cxxfilt"): string {
  return `${name}-${LLVM_MAJOR}`;
}

/** Everything about the compilers that a binary's bytes may depend on. Fails if one is missing. */
export function llvmCompilers(): Record<string, string> {
  const rustc = runTool(RUSTC, ["-vV"]).toString();
  const field = (name: string): string => new RegExp(`^${name}: (.*)$`, "m").exec(rustc)?.[1] ?? "unknown";
  if (!field("LLVM version").startsWith(`${LLVM_MAJOR}.`)) {
    throw missingTool(`A ${RUSTC} built on LLVM ${LLVM_MAJOR} (this one has ${field("LLVM version")})`);
  }
  if (!existsSync(LIBRARY_SOURCE)) throw missingTool("The source of Rust's standard library");
  const version = (tool: string): string => /\d+\.\d+\.\d+/.exec(`${runTool(tool, ["--version"])}`)?.[0] ?? "unknown";
  return {
    rustc: `${field("release")} (${field("commit-hash").slice(0, 9)}, LLVM ${field("LLVM version")})`,
    cargo: version(CARGO),
    llc: version(llvmTool("llc")),
    host: field("host"),
  };
}

/** Runs Debian's Cargo with unstable options allowed: a custom target needs them. */
export function runCargo(args: string[], rustFlags: string[], cwd: string, env: Record<string, string> = {}): Buffer {
  return runTool(CARGO, args, {
    cwd,
    env: { ...env, RUSTC, RUSTC_BOOTSTRAP: "1", CARGO_ENCODED_RUSTFLAGS: rustFlags.join("\x1f") },
    verbose: true,
  });
}

// Builds prover/ as WebAssembly, to the same bytes wherever the same compilers are.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../host/paths.ts";
import { llvmCompilers, runCargo } from "../programs/llvm/toolchain.ts";
import { sha256 } from "../programs/record.ts";
import { buildFailure, runTool } from "../programs/tools.ts";

const TARGET = "wasm32-unknown-unknown";
const LINKER = "/usr/bin/wasm-ld-22";

export function wasmCompilers(): Record<string, string> {
  const { llc: _, ...rust } = llvmCompilers();
  if (!existsSync(LINKER))
    throw buildFailure("missing_tool", `${LINKER} is missing. On Debian: sudo apt-get install lld-22`);
  return { ...rust, lld: /\d+\.\d+\.\d+/.exec(`${runTool(LINKER, ["--version"])}`)?.[0] ?? "unknown" };
}

/** Of all that either build is made from. It names the native build's folder. */
export function sourceHash(): string {
  const sources = readdirSync(packagePath("prover/src"), { recursive: true, encoding: "utf8" });
  const names = ["Cargo.lock", "Cargo.toml", ...sources.filter((it) => it.endsWith(".rs")).map((it) => `src/${it}`)];
  return sha256(
    Buffer.from(JSON.stringify(names.sort().map((it) => [it, readFileSync(packagePath("prover", it), "utf8")]))),
  );
}

export function buildWasm(): Buffer {
  const crate = packagePath("prover");
  const cargoHome = process.env.CARGO_HOME ?? join(homedir(), ".cargo");
  // Debian has the standard library's source, and no build of it for this target.
  const args = [
    "rustc",
    "--quiet",
    "--release",
    "--locked",
    "--lib",
    "--crate-type=cdylib",
    "-Zbuild-std=std,panic_abort",
  ];
  const flags = [
    `-Clinker=${LINKER}`,
    // A panic is then a trap, and no message brings a path of this machine into the file.
    "-Zunstable-options",
    "-Cpanic=immediate-abort",
    `--remap-path-prefix=${cargoHome}=/cargo`,
  ];
  runCargo([...args, `--target=${TARGET}`, "--target-dir=target/wasm"], flags, crate);
  return readFileSync(join(crate, "target/wasm", TARGET, "release/proofrail_prover.wasm"));
}

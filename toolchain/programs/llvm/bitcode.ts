import { existsSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { type BuildOptions, type Crate, idVariables, TARGET_DIR } from "../crates.ts";
import { buildFailure, runTool } from "../tools.ts";
import type { Sysroot } from "./sysroot.ts";
import { RUST_FLAGS, TARGET_NAME } from "./target.ts";
import { llvmTool, runCargo } from "./toolchain.ts";

/** Fat LTO is what makes the program one module. `trim-paths` keeps this machine's folders out of its strings. */
const PROFILE = ['lto="fat"', "codegen-units=1", 'panic="abort"', 'trim-paths="all"'];

const llvmFlags = (...flags: string[]): string[] => flags.map((flag) => `-Cllvm-args=-${flag}`);
/** Anchor's errors are built at every check, and LLVM would copy that code to each. */
const OUT_OF_LINE = llvmFlags("force-attribute=cold", "force-attribute=noinline");
const SMALL_PROFILE = ['opt-level="z"', `package.anchor-lang-error.rustflags=${JSON.stringify(OUT_OF_LINE)}`];
/** A little more inlining than "z" allows, except on the way to an error: 2% more bytes save a proof 2% of its units. */
const SMALL_INLINING = llvmFlags("inline-threshold=15", "inline-cold-callsite-threshold=0", "inlinecold-threshold=0");

interface CargoMessage {
  reason: string;
  manifest_path?: string;
  filenames?: string[];
}

/** The crate and all that it uses, optimised, as one LLVM module. */
export function compileToBitcode(crate: Crate, sysroot: Sysroot, options: BuildOptions): Buffer {
  const profile = crate.isSmall ? [...PROFILE, ...SMALL_PROFILE] : PROFILE;
  forgetProgramLibraries();
  const output = runCargo(
    [
      ...["rustc", "--release", "--lib", "--crate-type=staticlib", "--message-format=json-render-diagnostics"],
      ...["-Zjson-target-spec", "--target", sysroot.targetSpec, "--target-dir", join(TARGET_DIR, "llvm")],
      ...[
        "-Ztrim-paths",
        "-Zprofile-rustflags",
        ...profile.flatMap((setting) => ["--config", `profile.release.${setting}`]),
      ],
      // By modification times, a crate could pass for another of the same name that was built from another folder.
      "-Zchecksum-freshness",
      ...(options.locked ? ["--locked"] : []),
      ...(crate.isSmall ? ["--", ...SMALL_INLINING] : []),
    ],
    [...RUST_FLAGS, `--sysroot=${sysroot.root}`, '--cfg=target_os="solana"'],
    dirname(crate.manifest),
    idVariables(options),
  );

  // Cargo names the archive that this run built or found fresh, so the output of an older build is never taken.
  const archive = lines(output)
    .map((line): CargoMessage => JSON.parse(line))
    .filter((message) => message.reason === "compiler-artifact" && message.manifest_path === crate.manifest)
    .flatMap((message) => message.filenames ?? [])
    .find((file) => file.endsWith(".a"));
  if (!archive) throw buildFailure("build_failed", `Cargo built no library for ${crate.name}`);

  const members = lines(runTool(llvmTool("llvm-ar"), ["t", archive]));
  const [module, ...others] = members.filter((name) => !name.startsWith("compiler_builtins-"));
  if (!module || others.length > 0) {
    throw buildFailure("build_failed", `${archive} should hold one module, but has: ${[module, ...others].join(", ")}`);
  }
  return runTool(llvmTool("llvm-ar"), ["p", archive, module]);
}

/**
 * Cargo puts no hash in the file name of a dependency that is also a `cdylib`, as each module is. Builds with other
 * settings or ids therefore write over one file, and each would take the last one's for its own.
 */
function forgetProgramLibraries(): void {
  const folder = join(TARGET_DIR, "llvm", TARGET_NAME, "release/deps");
  for (const name of existsSync(folder) ? readdirSync(folder) : [])
    if (/^lib\w+\.rlib$/.test(name)) rmSync(join(folder, name));
}

function lines(output: Buffer): string[] {
  return output.toString().split("\n").filter(Boolean);
}

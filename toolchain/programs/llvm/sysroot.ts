import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { cacheDir } from "../../../host/cache-dir.ts";
import { buildFailure, runTool } from "../tools.ts";
import { BUILTINS, RUST_FLAGS, TARGET_NAME, TARGET_SPEC } from "./target.ts";
import { LIBRARY_SOURCE, llvmCompilers, llvmTool, RUSTC, runCargo } from "./toolchain.ts";

export interface Sysroot {
  root: string;
  targetSpec: string;
  /** Bitcode of `BUILTINS` and of what they call. */
  builtins: string;
}

/** Raise this when `buildSysroot` changes what it makes, so that cached ones are not used. */
const REVISION = 1;

/** Cargo builds the standard library only as a dependency of something. */
const MANIFEST = `[workspace]
exclude = ["lib"]

[package]
name = "empty"
version = "0.0.0"
edition = "2021"

[lib]
path = "empty.rs"

[profile.release]
panic = "abort"
`;

// `std` takes its minimum alignment from a list of architectures without BPF. SPARC's entry fits and brings no code.
const LIBRARY_FLAGS = [...RUST_FLAGS, '--cfg=target_arch="sparc64"', "-Cembed-bitcode=yes", "-Awarnings"];

// `HashMap` keeps its random keys in a writable static. A program has neither, and Anchor uses `HashSet`.
const HASH_KEYS = {
  file: "std/src/hash/random.rs",
  from: "thread_local!(static KEYS",
  until: "\n    }\n",
  replacement: "RandomState { k0: 0, k1: 0 }",
};

/** Cargo's flags for each of the two libraries. The small one would cost other programs compute units and stack. */
const FAST = ["-Zbuild-std-features="];
const SMALL = [
  "-Zbuild-std-features=optimize_for_size",
  ...['opt-level="z"', "codegen-units=1"].flatMap((setting) => ["--config", `profile.release.${setting}`]),
];

/** The standard library for the target, built once for each compiler and recipe. */
export function ensureSysroot(isSmall = false): Sysroot {
  const flags = isSmall ? SMALL : FAST;
  const recipe = JSON.stringify([
    REVISION,
    llvmCompilers(),
    TARGET_SPEC,
    MANIFEST,
    LIBRARY_FLAGS,
    HASH_KEYS,
    BUILTINS,
    flags,
  ]);
  const root = join(cacheDir(), `sysroot-${createHash("sha256").update(recipe).digest("hex").slice(0, 16)}`);
  if (!fs.existsSync(root)) {
    fs.mkdirSync(cacheDir(), { recursive: true });
    const work = fs.realpathSync(fs.mkdtempSync(`${root}.draft-`));
    try {
      const built = buildSysroot(work, flags);
      // It appears whole or not at all. Another process may have finished the same one meanwhile.
      if (!fs.existsSync(root)) fs.renameSync(built.root, root);
    } finally {
      fs.rmSync(work, { recursive: true, force: true });
    }
  }
  if (fs.statSync(root).uid !== process.getuid?.()) {
    throw buildFailure("build_failed", `${root} belongs to another user. Set PROOFRAIL_CACHE_DIR to your own folder`);
  }
  return sysrootAt(root);
}

function sysrootAt(root: string): Sysroot {
  return { root, targetSpec: join(root, `${TARGET_NAME}.json`), builtins: join(root, "builtins.bc") };
}

function buildSysroot(work: string, flags: string[]): Sysroot {
  const sysroot = sysrootAt(join(work, "sysroot"));
  const libraries = join(sysroot.root, "lib/rustlib", TARGET_NAME, "lib");
  const source = join(work, "lib/rustlib/src/rust/library");
  fs.mkdirSync(libraries, { recursive: true });
  fs.writeFileSync(sysroot.targetSpec, JSON.stringify(TARGET_SPEC));
  fs.writeFileSync(join(work, "Cargo.toml"), MANIFEST);
  fs.writeFileSync(join(work, "empty.rs"), "");
  fs.cpSync(LIBRARY_SOURCE, source, { recursive: true, dereference: true });
  fixHashKeys(join(source, HASH_KEYS.file));

  // Cargo hashes the library's path into every symbol, and the order of symbols reaches the binary. That path is
  // relative only if it lies in the compiler's sysroot, so `work` is made one, for build scripts too.
  // The remapping also stops Cargo from hashing these flags, and the path in them, into file names.
  const host = `lib/rustlib/${llvmCompilers().host}`;
  fs.symlinkSync(join(runTool(RUSTC, ["--print=sysroot"]).toString().trim(), host), join(work, host));
  const inWork = [`--sysroot=${work}`, `--remap-path-prefix=${work}=/rust`];
  runCargo(
    [
      ...["build", "--release", "--offline", "--target", sysroot.targetSpec, "--target-dir", "target"],
      ...["-Zjson-target-spec", "-Zbuild-std=std,panic_abort", ...flags],
      ...["-Ztarget-applies-to-host", "-Zhost-config", "--config", `host.rustflags=${JSON.stringify(inWork)}`],
      ...["--config", 'source.crates-io.replace-with="debian"'],
      ...["--config", `source.debian.directory=${JSON.stringify(join(source, "vendor"))}`],
    ],
    [...LIBRARY_FLAGS, ...inWork],
    work,
  );

  const output = join(work, "target", TARGET_NAME, "release/deps");
  for (const name of fs.readdirSync(output).filter((file) => /\.(rlib|rmeta)$/.test(file))) {
    fs.copyFileSync(join(output, name), join(libraries, name));
    if (/^libcompiler_builtins-.*\.rlib$/.test(name)) extractBuiltins(join(output, name), work, sysroot.builtins);
  }
  return sysroot;
}

function fixHashKeys(path: string): void {
  const text = fs.readFileSync(path, "utf8");
  const start = text.indexOf(HASH_KEYS.from);
  const end = text.indexOf(HASH_KEYS.until, start);
  if (start < 0 || end < 0) throw buildFailure("build_failed", `This Rust's ${HASH_KEYS.file} is not the expected one`);
  fs.writeFileSync(path, text.slice(0, start) + HASH_KEYS.replacement + text.slice(end));
}

function extractBuiltins(archive: string, work: string, output: string): void {
  runTool(llvmTool("llvm-ar"), ["x", archive], { cwd: work });
  const objects = fs.readdirSync(work).filter((name) => name.endsWith(".o"));
  const input = runTool(llvmTool("llvm-link"), objects.sort(), { cwd: work });
  const keep = `-internalize-public-api-list=${Object.values(BUILTINS).join(",")}`;
  runTool(llvmTool("opt"), ["-passes=internalize,globaldce", keep, "-o", output], { input });
}

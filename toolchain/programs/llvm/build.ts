import { ProofrailError } from "../../../sdk/errors.ts";
import type { BuildOptions, Crate } from "../crates.ts";
import { runTool } from "../tools.ts";
import { auditModule } from "./audit.ts";
import { compileToBitcode } from "./bitcode.ts";
import { narrowCalls } from "./calls.ts";
import { generateCode } from "./codegen.ts";
import { writeElf } from "./elf.ts";
import { link } from "./link.ts";
import { formatModule, type Module, parseModule } from "./module.ts";
import { readObject } from "./object.ts";
import { lowerOperations } from "./operations.ts";
import { ensureSysroot, type Sysroot } from "./sysroot.ts";
import { ENTRYPOINT } from "./target.ts";
import { llvmTool } from "./toolchain.ts";

/** Inlines the routines and tidies up. No `instcombine`: it would recognise them and put the operations back. */
const TIDY = "internalize,globaldce,always-inline,function(sroa,instsimplify,early-cse,jump-threading,adce),globaldce";
/** Keeps one copy of equal code. It comes after the audit, which could not check a call to a merged function. */
const FOLD = "function(gvn-sink),mergefunc";

export function buildWithLlvm(crate: Crate, options: BuildOptions): Buffer {
  const sysroot = ensureSysroot(crate.isSmall);
  return compileModule(compileToBitcode(crate, sysroot, options), sysroot);
}

/** From a whole program, as LLVM bitcode or text, to an SBPF v3 file. */
export function compileModule(program: Uint8Array, sysroot: Sysroot): Buffer {
  try {
    const linked = runTool(llvmTool("llvm-link"), ["-", sysroot.builtins], { input: program });
    // A program has one thread, so an atomic operation is a plain one.
    const original = read(optimize(linked, "function(lower-atomic)"));
    const lowered = read(optimize(formatModule(lowerOperations(original)), TIDY));
    auditModule(lowered);
    const narrow = optimize(formatModule(narrowCalls(lowered)), `${TIDY},${FOLD}`);
    return writeElf(link(readObject(generateCode(narrow))));
  } catch (error) {
    if (!(error instanceof ProofrailError) || error.code !== "unsupported_code") throw error;
    throw new ProofrailError({ code: error.code, message: demangle(error.message) }, error.status);
  }
}

function optimize(input: Uint8Array | string, passes: string): Buffer {
  const flags = [`-passes=${passes},function(instnamer)`, `-internalize-public-api-list=${ENTRYPOINT}`];
  return runTool(llvmTool("opt"), ["-S", "-strip-debug", ...flags], { input });
}

function read(ir: Buffer): Module {
  return parseModule(ir.toString());
}

function demangle(message: string): string {
  const input = message.replace(/@"?([\w.$]+)"?/g, "$1");
  return runTool(llvmTool("llvm-cxxfilt"), [], { input })
    .toString()
    .replace(/::h[\da-f]{16}/g, "")
    .trim();
}

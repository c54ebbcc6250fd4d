export const TARGET_NAME = "sbpf";

/** eBPF v2 has no 32-bit arithmetic, whose rules for the upper half of a register differ in SBPF. */
export const CPU = "v2";
export const CPU_FEATURES = "+allows-misaligned-mem-access";

/** rustc stops at LLVM bitcode for this target; the rest of this folder takes it from there. */
export const TARGET_SPEC = {
  "llvm-target": "bpfel",
  arch: "bpf",
  cpu: CPU,
  features: CPU_FEATURES,
  "data-layout": "e-m:e-p:64:64-i64:64-i128:128-n32:64-S128",
  "target-pointer-width": 64,
  // The one system for which `std` builds without threads, files or a libc.
  os: "zkvm",
  singlethread: true,
  "max-atomic-width": 64,
  "atomic-cas": true,
  "panic-strategy": "abort",
  "relocation-model": "static",
  "obj-is-bitcode": true,
  "linker-flavor": "bpf",
  "linker-is-gnu": false,
  // Merging leaves aliases, behind which a callee's signature could not be checked.
  "merge-functions": "disabled",
};

/** For the standard library and the program alike. */
export const RUST_FLAGS: string[] = [
  "-Zunstable-options",
  "-Cpanic=immediate-abort",
  "-Aexplicit_builtin_cfgs_in_flags",
  // These two passes hold the optimiser back for the sake of Linux's verifier, which Solana does not have.
  "-Cllvm-args=-bpf-disable-avoid-speculation",
  "-Cllvm-args=-bpf-disable-serialize-icmp",
];

export const ENTRYPOINT = "entrypoint";
export const FRAME_BYTES = 4096;
export const ARGUMENT_REGISTERS = 5;

/** The functions of Rust's `compiler_builtins` that lowered code may call. */
export const BUILTINS = {
  udiv: "__udivti3",
  urem: "__umodti3",
  shl: "__ashlti3",
  lshr: "__lshrti3",
  ashr: "__ashrti3",
  fmul: "__muldf3",
  uitofp: "__floatundidf",
} as const;

export function isSyscall(name: string): boolean {
  return name === "abort" || name.startsWith("sol_");
}

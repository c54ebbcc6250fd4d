import { type Definition, routine } from "./module.ts";
import type { Call } from "./syntax.ts";

export const MEMORY_SYSCALLS: string[] = [
  "void @sol_memmove_(ptr, ptr, i64)",
  "void @sol_memset_(ptr, i8, i64)",
  "void @sol_memcmp_(ptr, ptr, i64, ptr)",
];

/**
 * Up to these known lengths `llc` writes loads and stores: two units for 8 bytes, against about 14 for a syscall.
 * Beyond 32 bytes a copy is also shorter as a call.
 * A move loads everything before it stores, so it must fit in registers to be worth it.
 */
const INLINE_BYTES: Record<string, number> = { memcpy: 32, memset: 64, memmove: 16 };

/** The syscall to make in place of a copy, move or fill, unless it is short enough to stay inline. */
export function memorySyscall({ callee, operands }: Call): Call | undefined {
  const [, kind = ""] = /^@llvm\.(memcpy|memmove|memset)\.(p0\.)+i64$/.exec(callee) ?? [];
  const limit = INLINE_BYTES[kind];
  const length = operands[2]?.value ?? "";
  if (limit === undefined || (/^\d+$/.test(length) && Number(length) <= limit)) return undefined;
  // LLVM lets a copy's source be its destination, which `sol_memcpy_` refuses. `sol_memmove_` costs the same.
  const syscall = kind === "memset" ? "@sol_memset_" : "@sol_memmove_";
  return { returns: "void", callee: syscall, operands: operands.slice(0, 3) };
}

/** Keeps its C name and is not inlined, so that `llc` can still expand a comparison of a short, known length. */
export function comparison(callee: "@memcmp" | "@bcmp"): Definition {
  const body = `
    %slot = alloca i32, align 4
    call void @sol_memcmp_(ptr %a, ptr %b, i64 %length, ptr %slot)
    %order = load i32, ptr %slot
    ret i32 %order`;
  return { ...routine(`i32 ${callee}(ptr %a, ptr %b, i64 %length)`, body), attributes: [] };
}

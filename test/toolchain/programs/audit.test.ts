import { expect } from "chai";
import { auditModule } from "../../../toolchain/programs/llvm/audit.ts";
import { parseModule } from "../../../toolchain/programs/llvm/module.ts";
import { formatCall, parseCall } from "../../../toolchain/programs/llvm/syntax.ts";

const auditing = (line: string, rest = "") => {
  return () => auditModule(parseModule(`define i64 @entrypoint(ptr %in) {\nbb:\n  ${line}\n  ret i64 0\n}\n${rest}`));
};

describe("reading a call", () => {
  it("keeps types and values, and drops every attribute", () => {
    const line = `%r = tail call fastcc noundef range(i8 0, 2) { i8, ptr } @"a, (b"(ptr align 8 dereferenceable(4) getelementptr inbounds (i8, ptr @c, i64 4), i8 signext -1) #3, !noalias !7`;
    expect(formatCall(parseCall(line)).trim()).to.equal(
      `%r = call { i8, ptr } @"a, (b"(ptr getelementptr inbounds (i8, ptr @c, i64 4), i8 -1)`,
    );
  });
});

describe("the audit of lowered code", () => {
  const half = "define i64 @half(i64 %x) {\nbb:\n  ret i64 0\n}";

  it("accepts matching calls, calls by pointer and black_box", () => {
    const lines = ["%a = call i64 @half(i64 2)", "call void %in(i8 1)", 'call void asm sideeffect "", "r"(ptr %in)'];
    expect(auditing(lines.join("\n  "), half)).to.not.throw();
  });

  const refusals = [
    [
      "an argument of the wrong type",
      "%a = call i64 @half(i32 2)",
      half,
      "calls @half as i64 (i32), but it is i64 (i64)",
    ],
    ["a missing argument", "%a = call i64 @half()", half, "calls @half as i64 (), but it is i64 (i64)"],
    ["the wrong result", "%a = call i128 @half(i64 2)", half, "calls @half as i128 (i64), but it is i64 (i64)"],
    ["a call to data", "call void @table()", "", "calls @table, which is not a function"],
    [
      "a C function",
      "call void @puts()",
      "declare void @puts()",
      "calls @puts, which is neither defined nor a syscall",
    ],
    [
      "a narrow syscall argument",
      "call void @sol_x(i32 1)",
      "declare void @sol_x(i32)",
      "the syscall @sol_x must take",
    ],
    ["a wide syscall result", "%a = call i128 @sol_x()", "declare i128 @sol_x()", "the syscall @sol_x must take"],
    ["a float division", "%a = fdiv double 1.0, 3.0", "", "the float operation fdiv is not supported"],
    ["a variadic call", "call void (ptr, ...) @printf(ptr %in)", "", "@printf is variadic"],
    ["an argument by copy", "call void %in(ptr byval([8 x i8]) %in)", "", "an argument is passed by copy"],
    ["assembly", 'call void asm sideeffect "r0 = 1", ""()', "", "only functions can be called"],
  ];
  for (const [what, line, rest, message] of refusals) {
    it(`refuses ${what}, and names the caller`, () => expect(auditing(line, rest)).to.throw(`@entrypoint: ${message}`));
  }

  it("refuses a crate with no entrypoint, or one of the wrong type", () => {
    expect(() => auditModule(parseModule(half))).to.throw("exports no function named entrypoint");
    expect(() => auditModule(parseModule(half.replace("half", "entrypoint")))).to.throw("but is i64 (i64)");
  });
});

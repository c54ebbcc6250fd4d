import { expect } from "chai";
import { compileModule } from "../../toolchain/programs/llvm/build.ts";
import { ensureSysroot } from "../../toolchain/programs/llvm/sysroot.ts";
import { TARGET_SPEC } from "../../toolchain/programs/llvm/target.ts";
import { execute, PROGRAM_ID, seededRandom, startMachine } from "./programs/machine.ts";

const { asIntN, asUintN } = BigInt;

/** With no accounts, the instruction's data starts 16 bytes into the input. It holds two 32-byte operands. */
function compile(body: string, rest = "") {
  const ir = `
    target datalayout = "${TARGET_SPEC["data-layout"]}"
    target triple = "bpfel"
    declare void @sol_set_return_data(ptr, i64)
    define i64 @entrypoint(ptr %input) {
      %first = getelementptr i8, ptr %input, i64 16
      %second = getelementptr i8, ptr %input, i64 48
      ${body}
      call void @sol_set_return_data(ptr %first, i64 32)
      ret i64 0
    }
    ${rest}`;
  return compileModule(Buffer.from(ir), ensureSysroot());
}

function binary(operation: string, bits: number) {
  return `
    %a = load i${bits}, ptr %first
    %b = load i${bits}, ptr %second
    %result = ${operation} i${bits} %a, %b
    %wide = zext i${bits} %result to i257
    %word = trunc i257 %wide to i256
    store i256 %word, ptr %first`;
}

const OPERATIONS = {
  mul: (a, b) => a * b,
  udiv: (a, b) => a / b,
  urem: (a, b) => a % b,
  sdiv: (a, b, bits) => asIntN(bits, a) / asIntN(bits, b),
  srem: (a, b, bits) => asIntN(bits, a) % asIntN(bits, b),
  shl: (a, b) => a << b,
  lshr: (a, b) => a >> b,
  ashr: (a, b, bits) => asIntN(bits, a) >> b,
};

describe("lowering, from IR that Rust source cannot be made to produce", function () {
  this.timeout(600_000);

  const cases = [24, 65, 96].flatMap((bits) => Object.keys(OPERATIONS).map((operation) => [operation, bits]));
  for (const [operation, bits] of [...cases, ["mul", 129], ["mul", 192], ["mul", 256]]) {
    it(`agrees with BigInt on ${operation} i${bits}`, () => {
      const svm = startMachine(compile(binary(operation, bits)));
      const random = seededRandom(`${operation} ${bits}`);
      const draw = () => asUintN(bits, (random.bits(random.below(bits - 1)) + 1n) * random.pick([1n, -1n]));
      const word = (value) => Buffer.from(value.toString(16).padStart(64, "0"), "hex").reverse();
      for (let round = 0; round < 200; round++) {
        const [a, b] = [draw(), operation.includes("sh") ? BigInt(round % bits) : draw()];
        const { data } = execute(svm, { programId: PROGRAM_ID, keys: [], data: Buffer.concat([a, b].map(word)) });
        expect(data, `${a}, ${b}`).to.deep.equal(word(asUintN(bits, OPERATIONS[operation](a, b, bits))));
      }
    });
  }

  const frame = (bytes: number) => `define void @roomy() {
    %buffer = alloca [${bytes} x i8]
    %end = getelementptr i8, ptr %buffer, i64 ${bytes - 8}
    store volatile ptr %end, ptr %end
    ret void
  }`;

  it("accepts a frame of exactly 4,096 bytes", () => {
    expect(compile("call void @roomy()", frame(4096)).length).to.be.above(0);
  });

  it("refuses a larger frame, even if only its top is touched", () => {
    expect(() => compile("call void @roomy()", frame(4104))).to.throw("roomy needs 4104 bytes of stack");
  });

  it("refuses a frame whose size is not known", () => {
    const body = "%size = load i64, ptr %first\n%buffer = alloca i8, i64 %size\nstore ptr %buffer, ptr %first";
    expect(() => compile(body)).to.throw(/entrypoint.*dynamic stack allocation/);
  });

  it("refuses a call whose shape is not the callee's", () => {
    const callee = "define i64 @pair(i64 %a, i64 %b) { ret i64 %b }";
    expect(() => compile("%r = call i64 @pair(i128 1)", callee)).to.throw("calls pair as i64 (i128), but it is");
  });

  it("refuses a float intrinsic, naming it and the function", () => {
    const body =
      "%x = load double, ptr %first\n%y = call double @llvm.sqrt.f64(double %x)\nstore double %y, ptr %first";
    expect(() => compile(body)).to.throw(/entrypoint.*sqrt/);
  });
});

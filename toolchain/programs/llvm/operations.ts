import { floatMultiply, saturatingFloatToUnsigned, unsignedToFloat } from "./floats.ts";
import { longMultiply, signedDivision, wideBuiltin, wideFunnelShift, wideMultiply, widened } from "./integers.ts";
import { comparison, MEMORY_SYSCALLS, memorySyscall } from "./memory.ts";
import type { Definition, Module } from "./module.ts";
import { checkedSignedMultiply, checkedUnsignedMultiply } from "./overflow.ts";
import { type Call, formatCall, integerBits, parseCall, parseSignature, split } from "./syntax.ts";

const ABORT = "  call void @abort()";
const BINARY = /^\s*(%\S+) = (mul|[su]div|[su]rem|shl|[la]shr|fmul) (?:(?:nuw|nsw|exact) )*(i\d+|double) (.*)$/;
const TO_FLOAT = /^\s*(%\S+) = uitofp (?:nneg )?i(\d+) (.*) to double(?:, !.*)?$/;

/** Replaces each operation that eBPF lacks with a syscall, or with a call to a routine that is added to the module. */
export function lowerOperations(module: Module): Module {
  const definitions = new Map(module.definitions.map((definition) => [definition.callee, definition]));
  const define = (definition: Definition): void => {
    if (!definitions.has(definition.callee)) definitions.set(definition.callee, definition);
  };
  define(comparison("@memcmp"));
  define(comparison("@bcmp"));

  // A Map's iterator reaches what is added on the way, so the routines' own bodies are lowered too.
  for (const [name, definition] of definitions) {
    const body: string[] = [];
    for (const line of definition.body) {
      // Without this, undefined behaviour would run on into whichever function comes next.
      if (/^\s*unreachable\b/.test(line) && body.at(-1) !== ABORT) body.push(ABORT);
      body.push(lowerLine(line, define));
    }
    definitions.set(name, { ...definition, body });
  }

  const needed = ["void @abort()", ...MEMORY_SYSCALLS].map(parseSignature);
  const declarations = new Map([...needed, ...module.declarations].map((item) => [item.callee, item]));
  return {
    other: module.other,
    declarations: [...declarations.values()].filter(({ callee }) => !definitions.has(callee)),
    definitions: [...definitions.values()],
  };
}

function lowerLine(line: string, define: (routine: Definition) => void): string {
  const replace = (routine: Definition | undefined, result: string | undefined, values: string[]): string => {
    if (!routine) return line;
    define(routine);
    const operands = routine.operands.map(({ type }, index) => ({ type, value: values[index] ?? "" }));
    return formatCall({ result, returns: routine.returns, callee: routine.callee, operands });
  };

  const binary = BINARY.exec(line);
  if (binary) {
    const [, result, operation = "", type = "", rest = ""] = binary;
    const values = split(rest, ",");
    return replace(binaryRoutine(operation, type, /^\d+$/.test(values[1] ?? "")), result, values);
  }
  const [, result, bits, value = ""] = TO_FLOAT.exec(line) ?? [];
  if (Number(bits) <= 64) return replace(unsignedToFloat(Number(bits)), result, [value]);

  const call = parseCall(line);
  if (!call) return line;
  if (call.callee === "@llvm.trap") return ABORT;
  const syscall = memorySyscall(call);
  const values = call.operands.map((operand) => operand.value);
  return syscall ? formatCall(syscall) : replace(intrinsicRoutine(call), call.result, values);
}

function binaryRoutine(operation: string, type: string, byConstant: boolean): Definition | undefined {
  const bits = integerBits(type);
  if (operation === "fmul") return floatMultiply();
  if (operation === "sdiv" || operation === "srem") return signedDivision(operation, bits);
  if (operation === "mul" && bits > 128) return longMultiply(bits);
  if (bits <= 64 || bits > 128 || (operation.includes("sh") && byConstant)) return undefined;
  if (bits < 128) return widened(operation, bits);
  return operation === "mul" ? wideMultiply() : wideBuiltin(operation as Parameters<typeof wideBuiltin>[0]);
}

function intrinsicRoutine({ callee }: Call): Definition | undefined {
  const [, sign, bits] = /^@llvm\.([su])mul\.with\.overflow\.i(\d+)$/.exec(callee) ?? [];
  if (sign) return (sign === "s" ? checkedSignedMultiply : checkedUnsignedMultiply)(Number(bits));
  if (callee === "@llvm.fshl.i128") return wideFunnelShift("fshl");
  if (callee === "@llvm.fshr.i128") return wideFunnelShift("fshr");
  if (callee === "@llvm.fptoui.sat.i64.f64") return saturatingFloatToUnsigned();
  return undefined;
}

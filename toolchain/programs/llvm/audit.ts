import { within } from "../../../sdk/errors.ts";
import { isWide } from "./calls.ts";
import type { Module } from "./module.ts";
import { type Call, functionType, isIntrinsic, parseCall, type Signature, unsupported } from "./syntax.ts";
import { ENTRYPOINT, isSyscall } from "./target.ts";

const FLOAT_OPERATION = /^\s*%\S+ = (fadd|fsub|fmul|fdiv|frem|fcmp|fpext|fptrunc|fpto[su]i|[su]itofp) /;

/**
 * Refuses what is left after lowering and cannot be compiled. It runs once dead code is gone, so that an operation
 * which the program never reaches does no harm.
 */
export function auditModule({ declarations, definitions }: Module): void {
  const entry = definitions.find(({ callee }) => callee === `@${ENTRYPOINT}`);
  if (!entry) throw unsupported(`the crate exports no function named ${ENTRYPOINT}`);
  if (!/^i64 \((ptr(, ptr)?)?\)$/.test(functionType(entry))) {
    throw unsupported(`${ENTRYPOINT} must be i64 (ptr), but is ${functionType(entry)}`);
  }
  const undefinedNames = new Set(declarations.map(({ callee }) => callee));
  const callees = new Map([...declarations, ...definitions].map((signature) => [signature.callee, signature]));
  for (const { callee: caller, body } of definitions) {
    within(caller, () => {
      for (const line of body) {
        const [, operation] = FLOAT_OPERATION.exec(line) ?? [];
        if (operation) throw unsupported(`the float operation ${operation} is not supported: ${line.trim()}`);
        const call = parseCall(line);
        if (!call || isIntrinsic(call)) continue;
        if (call.callee.startsWith("@")) checkSignature(call, callees.get(call.callee));
        if (undefinedNames.has(call.callee)) checkSyscall(call);
      }
    });
  }
}

/** LLVM accepts a call in the wrong shape, and the callee then reads whatever is in the registers. */
function checkSignature(call: Call, callee: Signature | undefined): void {
  if (!callee) throw unsupported(`calls ${call.callee}, which is not a function`);
  if (functionType(call) !== functionType(callee)) {
    throw unsupported(`calls ${call.callee} as ${functionType(call)}, but it is ${functionType(callee)}`);
  }
}

/** The runtime reads whole registers, and a narrow argument's upper bits are undefined. `sol_memset_` cuts its own. */
function checkSyscall(call: Call): void {
  if (!isSyscall(call.callee.slice(1)))
    throw unsupported(`calls ${call.callee}, which is neither defined nor a syscall`);
  const whole = call.operands.every(({ type }) => type === "i64" || type === "ptr");
  if (isWide(call) || (!whole && call.callee !== "@sol_memset_")) {
    throw unsupported(`the syscall ${call.callee} must take at most five pointers or u64, not ${functionType(call)}`);
  }
}

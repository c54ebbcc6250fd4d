import { type Definition, type Module, routine } from "./module.ts";
import {
  formatCall,
  formatSignature,
  functionType,
  integerBits,
  isIntrinsic,
  parseCall,
  type Signature,
} from "./syntax.ts";
import { ARGUMENT_REGISTERS } from "./target.ts";

// eBPF passes five registers in and one out. A function that needs more takes its first few arguments in registers,
// then a pointer to a record in the caller's frame that holds the others and the result.
//
// The layout follows from the function's type alone. A call through a vtable or a pointer therefore agrees with
// whichever function it reaches, exactly as a direct call does.

interface Layout {
  /** Indexes of the arguments that stay in registers. */
  registers: number[];
  returns: string;
  /** The result's field is the last. */
  fields: { type: string; argument?: number }[];
  record: string;
}

export function fitsRegister(type: string): boolean {
  const bits = integerBits(type);
  return ["void", "ptr", "float", "double"].includes(type) || (bits > 0 && bits <= 64);
}

export function isWide({ returns, operands }: Signature): boolean {
  return operands.length > ARGUMENT_REGISTERS || ![returns, ...operands.map(({ type }) => type)].every(fitsRegister);
}

function layOut({ returns, operands }: Signature): Layout {
  const registers: number[] = [];
  const fields: Layout["fields"] = [];
  for (const [argument, { type }] of operands.entries()) {
    if (fitsRegister(type) && registers.length < ARGUMENT_REGISTERS - 1) registers.push(argument);
    else fields.push({ type, argument });
  }
  if (!fitsRegister(returns)) fields.push({ type: returns });
  const record = `{ ${fields.map(({ type }) => type).join(", ")} }`;
  return { registers, returns: fitsRegister(returns) ? returns : "void", fields, record };
}

function narrowed(signature: Signature, { registers, returns }: Layout): Signature {
  const kept = signature.operands.filter((_, index) => registers.includes(index));
  return { returns, callee: signature.callee, operands: [...kept, { type: "ptr", value: "%wide.record" }] };
}

function fieldAddresses({ fields, record }: Layout): string[] {
  return fields.map(({ argument }, index) => {
    return `  %wide.${argument ?? "result"} = getelementptr inbounds ${record}, ptr %wide.record, i32 0, i32 ${index}`;
  });
}

/** Takes the callee and its arguments, fills the record, and makes the narrow call. Always inlined. */
function callerSide(name: string, signature: Signature): Definition {
  const layout = layOut(signature);
  const { returns } = signature;
  const operands = signature.operands.map(({ type }, index) => ({ type, value: `%argument.${index}` }));
  const call = narrowed({ returns, callee: "%callee", operands }, layout);
  const body = [
    `%wide.record = alloca ${layout.record}`,
    ...fieldAddresses(layout),
    ...layout.fields.flatMap(({ type, argument }) =>
      argument === undefined ? [] : [`store ${type} %argument.${argument}, ptr %wide.${argument}`],
    ),
    formatCall({ ...call, result: call.returns === "void" ? undefined : "%result" }),
    fitsRegister(returns) ? "" : `%result = load ${returns}, ptr %wide.result`,
    returns === "void" ? "ret void" : `ret ${returns} %result`,
  ];
  const header = { returns, callee: name, operands: [{ type: "ptr", value: "%callee" }, ...operands] };
  return routine(formatSignature(header), body.join("\n"));
}

function calleeSide(definition: Definition): Definition {
  const layout = layOut(definition);
  const [entry = "", ...rest] = definition.body;
  const loads = layout.fields.flatMap(({ type, argument }) =>
    argument === undefined ? [] : [`  ${definition.operands[argument]?.value} = load ${type}, ptr %wide.${argument}`],
  );
  const body = rest.flatMap((line) => {
    const [, result] = /^\s*ret (.*?)(?:, !.*)?$/.exec(line) ?? [];
    return result && !fitsRegister(definition.returns) ? [`  store ${result}, ptr %wide.result`, "  ret void"] : [line];
  });
  // Its attributes may say that it touches no memory, which is no longer true.
  return {
    ...narrowed(definition, layout),
    attributes: [],
    body: [entry, ...fieldAddresses(layout), ...loads, ...body],
  };
}

export function narrowCalls(module: Module): Module {
  const adapters = new Map<string, Definition>();
  const throughAdapter = (line: string): string => {
    const call = parseCall(line);
    if (!call || isIntrinsic(call) || !isWide(call)) return line;
    const adapter = adapters.get(functionType(call)) ?? callerSide(`@wide.call.${adapters.size}`, call);
    adapters.set(functionType(call), adapter);
    const operands = [{ type: "ptr", value: call.callee }, ...call.operands];
    return formatCall({ ...call, callee: adapter.callee, operands });
  };
  const definitions = module.definitions
    .map((definition) => ({ ...definition, body: definition.body.map(throughAdapter) }))
    .map((definition) => (isWide(definition) ? calleeSide(definition) : definition));
  return { ...module, definitions: [...definitions, ...adapters.values()] };
}

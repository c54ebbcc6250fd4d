import type { ParamType } from "ethers";
import { readEvmAddress } from "../../chains/evm/address.ts";
import { failure, within } from "../../errors.ts";
import { readMember } from "../read-value.ts";
import type { Member, ValueType } from "../value-type.ts";

const PLAIN: Record<string, ValueType> = {
  address: { kind: "address" },
  bool: { kind: "boolean" },
  string: { kind: "text" },
};

export function typeOfParam(param: ParamType): ValueType {
  if (param.isArray())
    return {
      kind: "list",
      of: typeOfParam(param.arrayChildren),
      ...(param.arrayLength >= 0 && { length: param.arrayLength }),
    };
  if (param.isTuple()) return { kind: "record", members: membersOf(param.components) };
  const [, base = "", size] = /^([a-z]+)(\d*)$/.exec(param.type) ?? [];
  if (base === "uint" || base === "int") return { kind: "integer", bits: Number(size), isSigned: base === "int" };
  if (base === "bytes") return { kind: "bytes", ...(size && { length: Number(size) }) };
  if (Object.hasOwn(PLAIN, param.type)) return PLAIN[param.type] as ValueType;
  throw failure("invalid_config", `the type ${param.type} is not supported`);
}

/** @param prefix Before the place of one that has no name. */
export function membersOf(params: readonly ParamType[], prefix = ""): Member[] {
  return params.map((param, i) => [param.name || `${prefix}${i}`, typeOfParam(param)]);
}

/** As ethers encodes it: a record is a list. */
export function toAbi(type: ValueType, value: unknown): unknown {
  if (type.kind === "list") return (value as unknown[]).map((item) => toAbi(type.of, item));
  if (type.kind !== "record") return value;
  return type.members.map(([name, member]) => toAbi(member, (value as Record<string, unknown>)[name]));
}

/** Reads a constructor's arguments from JSON, for ethers to encode. */
export function readArguments(inputs: readonly ParamType[], given: unknown[]): unknown[] {
  if (given.length !== inputs.length) {
    const listed = inputs.map((it) => it.format("full")).join(", ");
    throw failure("invalid_request", `expected ${inputs.length} (${listed}), got ${given.length}`);
  }
  return membersOf(inputs).map((member, i) =>
    within(member[0], () => toAbi(member[1], readMember(member, given[i], readEvmAddress))),
  );
}

// One description of a value for an ABI and an IDL, so that a field is read and spelt the same way on both chains.
import type { z } from "zod";

export type Member = readonly [name: string, type: ValueType];

export type ValueType =
  /** `isWord`: on Solana, 32 big-endian bytes, as the struct `Uint256` holds them. */
  | { kind: "integer"; bits: number; isSigned: boolean; isWord?: true }
  | { kind: "float" | "boolean" | "address" | "text" }
  | { kind: "bytes"; length?: number }
  | { kind: "list"; of: ValueType; length?: number }
  | { kind: "record"; members: readonly Member[] }
  | { kind: "option"; of: ValueType }
  /** A Rust enum. Each variant is a record, which may be empty. */
  | { kind: "choice"; members: readonly Member[] };

/** The type at a path of member names. */
export function typeAt(type: ValueType, [name, ...rest]: readonly string[]): ValueType | undefined {
  if (name === undefined) return type;
  const member = type.kind === "record" ? type.members.find(([key]) => key === name) : undefined;
  return member && typeAt(member[1], rest);
}

export function valueAt(value: unknown, path: readonly string[]): unknown {
  return path.reduce((it, name) => (it as Record<string, unknown> | undefined)?.[name], value);
}

export function jsonSchemaOf(type: ValueType): z.GlobalMeta {
  const propertiesOf = (members: readonly Member[]): object =>
    Object.fromEntries(members.map(([name, it]) => [name, jsonSchemaOf(it)]));
  switch (type.kind) {
    case "integer":
      return {
        type: ["string", "integer"],
        description: `${type.isSigned ? "A signed" : "A"} ${type.bits}-bit integer`,
      };
    case "float":
      return { type: "number" };
    case "boolean":
      return { type: "boolean" };
    case "address":
      return { type: "string", description: "An address" };
    case "text":
      return { type: "string" };
    case "bytes":
      return { type: "string", description: `${type.length ?? "Any"} bytes, in 0x-hex` };
    case "list":
      return { type: "array", items: jsonSchemaOf(type.of) };
    case "record":
      return { type: "object", properties: propertiesOf(type.members) };
    case "option":
      return { anyOf: [jsonSchemaOf(type.of), { type: "null" }] };
    case "choice":
      return {
        type: ["string", "object"],
        description: `One of ${type.members.map(([name]) => name).join(", ")}; with fields, as { "Name": { … } }`,
      };
  }
}

import type { Idl } from "@coral-xyz/anchor";
import type { IdlDefinedFields, IdlType } from "@coral-xyz/anchor/dist/cjs/idl.js";
import { definitionOf, isBytes, isUint256, namedFields } from "../../chains/solana/idl-values.ts";
import { failure, quote, within } from "../../errors.ts";
import { camelCase } from "../../parsing/spelling.ts";
import { checkIdentifier } from "../names.ts";
import type { Member, ValueType } from "../value-type.ts";

const PLAIN = new Map<string, ValueType>([
  ["bool", { kind: "boolean" }],
  ["f32", { kind: "float" }],
  ["f64", { kind: "float" }],
  ["bytes", { kind: "bytes" }],
  ["string", { kind: "text" }],
  ["pubkey", { kind: "address" }],
]);

/** Anchor writes such an IDL, so only what has the type is left out. */
const unreadable = (cause: string): Error => failure("unsupported_on_chain", cause);

/** @param above The defined types that this one is in. */
function typeOf(idl: Idl, type: IdlType, above: readonly string[]): ValueType {
  const [, sign, bits] = /^([ui])(8|16|32|64|128|256)$/.exec(`${type}`) ?? [];
  const plain: ValueType | undefined = sign
    ? { kind: "integer", bits: Number(bits), isSigned: sign === "i" }
    : PLAIN.get(`${type}`);
  if (plain) return plain;
  if (typeof type === "object") {
    if ("vec" in type) return isBytes(type) ? { kind: "bytes" } : { kind: "list", of: typeOf(idl, type.vec, above) };
    if ("option" in type) return { kind: "option", of: typeOf(idl, type.option, above) };
    if ("array" in type && typeof type.array[1] === "number") {
      const [item, length] = type.array;
      return isBytes(type) ? { kind: "bytes", length } : { kind: "list", length, of: typeOf(idl, item, above) };
    }
    if ("defined" in type && !type.defined.generics?.length) return definedType(idl, type.defined.name, above);
  }
  throw unreadable(`the type ${quote(type)} is not supported`);
}

/** A safe zero-copy type has no padding, and so the same bytes. An unsafe one has them only if it is packed. */
function isBorsh(idl: Idl, name: string): boolean {
  const { serialization = "borsh", repr } = idl.types?.find((it) => it.name === name) ?? {};
  if (serialization === "bytemuckunsafe") return repr !== undefined && "packed" in repr && repr.packed === true;
  return serialization === "borsh" || serialization === "bytemuck";
}

function definedType(idl: Idl, name: string, above: readonly string[]): ValueType {
  const [definition, path] = [definitionOf(idl, name), [...above, name]];
  if (!definition) throw failure("invalid_config", `the type ${quote(name)} is not in its types`);
  if (above.includes(name)) throw unreadable(`the type ${quote(name)} holds itself`);
  if (!isBorsh(idl, name)) throw unreadable(`the type ${quote(name)} has a layout that its IDL does not give`);
  if (isUint256(idl, name)) return { kind: "integer", bits: 256, isSigned: false, isWord: true };
  if (definition.kind === "type") return typeOf(idl, definition.alias, path);
  if (definition.kind === "struct") return { kind: "record", members: membersOf(idl, definition.fields, path) };
  const members = definition.variants.map(({ name, fields }): Member => {
    checkIdentifier(name);
    return [name, { kind: "record", members: membersOf(idl, fields, path) }];
  });
  return { kind: "choice", members };
}

export function membersOf(idl: Idl, fields: IdlDefinedFields | undefined, above: readonly string[] = []): Member[] {
  const members = namedFields(fields).map(({ name, type }): Member => {
    if (!/^\d+$/.test(name)) checkIdentifier(name);
    return [camelCase(name), within(name, () => typeOf(idl, type, above))];
  });
  const twin = members.find(([name], i) => members.findIndex(([other]) => other === name) < i);
  if (twin) throw unreadable(`two fields are ${quote(twin[0])} in camelCase`);
  return members;
}

/** Of an account or an event. */
export function membersOfType(idl: Idl, name: string): readonly Member[] {
  const type = definedType(idl, name, []);
  if (type.kind === "record") return type.members;
  throw unreadable(`the type ${quote(name)} is not a struct`);
}

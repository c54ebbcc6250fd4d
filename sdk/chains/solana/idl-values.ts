// Values are spelt as on the EVM side, so that a module passes and gets the same ones on both chains:
// fields in camelCase, bytes in 0x-hex, and integers wider than 32 bits as bigints going in and decimals coming out.
import type { Idl } from "@coral-xyz/anchor";
import type {
  IdlDefinedFields,
  IdlField,
  IdlInstructionAccount,
  IdlInstructionAccountItem,
  IdlType,
  IdlTypeDefTy,
  IdlTypeDefTyEnum,
} from "@coral-xyz/anchor/dist/cjs/idl.js";
import { PublicKey } from "@solana/web3.js";
import BN from "bn.js";
import { Buffer } from "buffer";
import { fromHex, fromWords, toHex, toWords } from "../../crypto/bytes.ts";
import { camelCase } from "../../parsing/spelling.ts";

export type Values = Record<string, unknown>;

/** An instruction's account, out of any group that holds it. */
export type FlatAccount = IdlInstructionAccount & {
  /** Its name in camelCase, after `group`: the groups that it is in, each with a dot. */
  key: string;
  group: string;
};

export function flatAccounts({ accounts }: { accounts: IdlInstructionAccountItem[] }): FlatAccount[] {
  const flatten = (items: IdlInstructionAccountItem[], group: string): FlatAccount[] =>
    items.flatMap((it) => {
      const key = `${group}${camelCase(it.name)}`;
      return "accounts" in it ? flatten(it.accounts, `${key}.`) : { ...it, key, group };
    });
  return flatten(accounts, "");
}

export function definitionOf(idl: Idl, name: string): IdlTypeDefTy | undefined {
  return idl.types?.find((item) => item.name === name)?.type;
}

/** A tuple's fields are named for their places. */
export function namedFields(fields: IdlDefinedFields = []): IdlField[] {
  return fields.map((it, i) => (typeof it === "object" && "name" in it ? it : { name: `${i}`, type: it }));
}

export function structFields(idl: Idl, name: string): IdlField[] {
  const type = definitionOf(idl, name);
  if (type?.kind !== "struct") throw new Error(`${name} is not a struct of the IDL`);
  return namedFields(type.fields);
}

/** The programs' name for Solidity's `uint256`: a struct of 32 big-endian bytes. */
export function isUint256(idl: Idl, name: string): boolean {
  if (!/(^|::)Uint256$/.test(name) || definitionOf(idl, name)?.kind !== "struct") return false;
  const [only, ...rest] = structFields(idl, name);
  return only?.name === "bytes" && rest.length === 0 && JSON.stringify(only.type) === '{"array":["u8",32]}';
}

export function isBytes(type: IdlType): boolean {
  if (typeof type === "string") return type === "bytes";
  return ("array" in type && type.array[0] === "u8") || ("vec" in type && type.vec === "u8");
}

export function toBorsh(idl: Idl, fields: IdlField[], values: Values): Values {
  return Object.fromEntries(fields.map(({ name, type }) => [name, encode(idl, type, values[camelCase(name)])]));
}

export function fromBorsh(idl: Idl, fields: IdlField[], values: Values): Values {
  return Object.fromEntries(fields.map(({ name, type }) => [camelCase(name), decode(idl, type, values[name])]));
}

function encode(idl: Idl, type: IdlType, value: unknown): unknown {
  if (value === undefined) throw new Error(`no value for a field of type ${JSON.stringify(type)}`);
  if (type === "pubkey") return new PublicKey(value as string);
  if (isBytes(type)) return Buffer.from(typeof value === "string" ? fromHex(value) : (value as Uint8Array));
  if (typeof type === "string") {
    if (/^[ui](64|128|256)$/.test(type)) return new BN(`${value}`);
    return typeof value === "bigint" ? Number(value) : value;
  }
  if ("option" in type) return value === null ? null : encode(idl, type.option, value);
  if (!("defined" in type)) return (value as unknown[]).map((item) => encode(idl, itemType(type), item));
  const { name } = type.defined;
  if (isUint256(idl, name)) return { bytes: Array.from(toWords([value as bigint])) };
  const definition = definitionOf(idl, name);
  if (definition?.kind === "type") return encode(idl, definition.alias, value);
  if (definition?.kind !== "enum") return toBorsh(idl, structFields(idl, name), value as Values);
  const [variant, fields, values] = variantOf(definition, typeof value === "string" ? { [value]: {} } : value);
  return { [variant]: toBorsh(idl, fields, values) };
}

function decode(idl: Idl, type: IdlType, value: unknown): unknown {
  if (isBytes(type)) return toHex(Uint8Array.from(value as number[]));
  if (typeof type === "string") return typeof value === "object" ? `${value}` : value;
  if ("option" in type) return value === null ? null : decode(idl, type.option, value);
  if (!("defined" in type)) return (value as unknown[]).map((item) => decode(idl, itemType(type), item));
  const { name } = type.defined;
  if (isUint256(idl, name)) return `${fromWords(Uint8Array.from((value as { bytes: number[] }).bytes))[0]}`;
  const definition = definitionOf(idl, name);
  if (definition?.kind === "type") return decode(idl, definition.alias, value);
  if (definition?.kind !== "enum") return fromBorsh(idl, structFields(idl, name), value as Values);
  const [variant, fields, values] = variantOf(definition, value);
  return fields.length === 0 ? variant : { [variant]: fromBorsh(idl, fields, values) };
}

/** @param value Has one key, the variant's name. */
function variantOf({ variants }: IdlTypeDefTyEnum, value: unknown): [name: string, fields: IdlField[], values: Values] {
  const [name, values] = Object.entries(value as object)[0] as [string, Values];
  return [name, namedFields(variants.find((it) => it.name === name)?.fields), values];
}

function itemType(type: Exclude<IdlType, string>): IdlType {
  if ("vec" in type) return type.vec;
  if ("array" in type) return type.array[0];
  throw new Error(`the IDL type ${JSON.stringify(type)} has no EVM spelling`);
}

// Values are spelt as on the EVM side, so that a module passes and gets the same ones on both chains:
// fields in camelCase, bytes in 0x-hex, and integers wider than 32 bits as bigints going in and decimals coming out.
import type { Idl } from "@coral-xyz/anchor";
import type { IdlField, IdlType } from "@coral-xyz/anchor/dist/cjs/idl.js";
import { PublicKey } from "@solana/web3.js";
import BN from "bn.js";
import { Buffer } from "buffer";
import { fromHex, fromWords, toHex, toWords } from "../../crypto/bytes.ts";
import { camelCase } from "../../parsing/spelling.ts";

export type Values = Record<string, unknown>;

/** The programs' name for Solidity's `uint256`: a struct of 32 big-endian bytes. */
const isUint256 = (name: string): boolean => /(^|::)Uint256$/.test(name);

export function structFields(idl: Idl, name: string): IdlField[] {
  const type = idl.types?.find((item) => item.name === name)?.type;
  if (type?.kind !== "struct") throw new Error(`${name} is not a struct of the IDL`);
  return (type.fields ?? []) as IdlField[];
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
  if (typeof type === "string") return /^[ui](64|128)$/.test(type) ? new BN(`${value}`) : value;
  if ("defined" in type) {
    if (isUint256(type.defined.name)) return { bytes: Array.from(toWords([value as bigint])) };
    return toBorsh(idl, structFields(idl, type.defined.name), value as Values);
  }
  return (value as unknown[]).map((item) => encode(idl, itemType(type), item));
}

function decode(idl: Idl, type: IdlType, value: unknown): unknown {
  if (isBytes(type)) return toHex(Uint8Array.from(value as number[]));
  if (typeof type === "string") return typeof value === "object" ? `${value}` : value;
  if ("defined" in type) {
    if (isUint256(type.defined.name)) return `${fromWords(Uint8Array.from((value as { bytes: number[] }).bytes))[0]}`;
    return fromBorsh(idl, structFields(idl, type.defined.name), value as Values);
  }
  return (value as unknown[]).map((item) => decode(idl, itemType(type), item));
}

function isBytes(type: IdlType): boolean {
  return type === "bytes" || (typeof type === "object" && "array" in type && type.array[0] === "u8");
}

function itemType(type: Exclude<IdlType, string>): IdlType {
  if ("vec" in type) return type.vec;
  if ("array" in type) return type.array[0];
  throw new Error(`the IDL type ${JSON.stringify(type)} has no EVM spelling`);
}

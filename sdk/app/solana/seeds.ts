import { numberToBytesLE } from "@noble/curves/utils.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import bs58 from "bs58";
import { fromHex, toWords } from "../../crypto/bytes.ts";
import { camelCase } from "../../parsing/spelling.ts";
import { type Member, typeAt, type ValueType } from "../value-type.ts";

/** What a seed's path names among these members. A `Uint256` is one number, whether or not the path goes on into it. */
export function seedSource(
  members: readonly Member[],
  dotted: string,
): { path: string[]; type: ValueType } | undefined {
  const path = dotted.split(".").map(camelCase);
  const [type, holder] = [path, path.slice(0, -1)].map((it) => typeAt({ kind: "record", members }, it));
  if (holder?.kind === "integer") return { path: path.slice(0, -1), type: holder };
  return type && ["integer", "address", "text", "bytes"].includes(type.kind) ? { path, type } : undefined;
}

/** An IDL does not say how a program turns an integer into bytes. Anchor's clients take it to be little-endian. */
export function seedBytes(type: ValueType, value: unknown): Uint8Array {
  if (type.kind === "integer") {
    const integer = BigInt.asUintN(type.bits, BigInt(value as string));
    return type.isWord ? toWords([integer]) : numberToBytesLE(integer, type.bits / 8);
  }
  const read = type.kind === "address" ? bs58.decode : type.kind === "text" ? utf8ToBytes : fromHex;
  return read(value as string);
}

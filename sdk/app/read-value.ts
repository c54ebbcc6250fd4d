// Reads a value of an app's parameter. What it gives, written as JSON, reads as the same again.
import { fromHex, fromWords } from "../crypto/bytes.ts";
import { readInteger } from "../crypto/field.ts";
import { failure, ProofrailError, quote, within } from "../errors.ts";
import { isOnCurve } from "../groth16/points.ts";
import { proofWords, readProof } from "../groth16/proof.ts";
import { isRecord, parseJson } from "../parsing/json.ts";
import { wholeProof } from "./proof-places.ts";
import type { Member, ValueType } from "./value-type.ts";

export type AddressReader = (value: unknown) => string;

const expected = (what: string, value: unknown): Error =>
  failure("invalid_request", `expected ${what}, got ${quote(value)}`);

/** A member that can hold a proof takes a value of its type as it is, or a proof in any tool's format. */
export function readMember(member: Member, value: unknown, address: AddressReader): unknown {
  const [spell, type] = [wholeProof(member), member[1]];
  if (!spell || value === undefined) return readValue(type, value, address);
  const plain = attempt(() => readValue(type, value, address));
  if (!(plain instanceof ProofrailError) && !mayBeLittleEndian(plain)) return plain;
  const proof = attempt(() => readProof(value));
  if (!(proof instanceof ProofrailError)) return spell(proofWords(proof));
  if (!(plain instanceof ProofrailError)) return plain;
  throw type.kind === "list" && Array.isArray(value) ? plain : proof;
}

/** arkworks' proof has 256 bytes too, and read as the chains do, its first point is off the curve. */
function mayBeLittleEndian(value: unknown): boolean {
  if (typeof value !== "string" || value.length !== 2 + 2 * 256) return false;
  const [x = 0n, y = 0n] = fromWords(fromHex(value));
  return !isOnCurve([x, y]);
}

function attempt<T>(read: () => T): T | ProofrailError {
  try {
    return read();
  } catch (error) {
    if (error instanceof ProofrailError) return error;
    throw error;
  }
}

/** Gives integers as bigints, bytes in lower-case 0x-hex, and a variant with no fields as its name. */
export function readValue(type: ValueType, value: unknown, address: AddressReader): unknown {
  if (type.kind === "option") return value === undefined || value === null ? null : readValue(type.of, value, address);
  if (value === undefined) throw failure("invalid_request", "is required");
  switch (type.kind) {
    case "integer":
      return readSized(value, type.bits, type.isSigned);
    case "float":
      if (`${value}`.trim() !== "" && typeof value !== "object" && Number.isFinite(Number(value))) return Number(value);
      throw expected("a number", value);
    case "boolean":
      if ([true, false, "true", "false"].includes(value as boolean)) return `${value}` === "true";
      throw expected("true or false", value);
    case "address":
      return address(value);
    case "text":
      if (typeof value === "string" && !/\p{Cs}/u.test(value)) return value;
      throw expected("well-formed text", value);
    case "bytes":
      return readBytes(value, type.length);
    case "list":
      return readList(unpacked(value), type.length).map((it, i) =>
        within(`${i}`, () => readValue(type.of, it, address)),
      );
    case "record":
      return readRecord(type.members, unpacked(value), address);
    case "choice":
      return readChoice(type.members, unpacked(value), address);
  }
}

/** A query or a flag carries a list or a record as JSON text. */
function unpacked(value: unknown): unknown {
  return typeof value === "string" && /^\s*[[{]/.test(value) ? parseJson(value) : value;
}

function readSized(value: unknown, bits: number, isSigned: boolean): bigint {
  const integer = readInteger(value);
  if ((isSigned ? BigInt.asIntN : BigInt.asUintN)(bits, integer) === integer) return integer;
  const range = isSigned ? `-2^${bits - 1} up to 2^${bits - 1}` : `0 up to 2^${bits}`;
  throw failure("invalid_number", `expected a number from ${range}, got ${integer}`);
}

function readBytes(value: unknown, length?: number): string {
  const isHex = typeof value === "string" && /^0x[\da-f]*$/i.test(value) && value.length % 2 === 0;
  if (isHex && (length === undefined || value.length === 2 + 2 * length)) return value.toLowerCase();
  throw expected(length === undefined ? "bytes in 0x-hex" : `0x and ${2 * length} hex digits`, value);
}

function readList(value: unknown, length?: number): unknown[] {
  if (!Array.isArray(value)) throw expected("a list", value);
  if (length === undefined || value.length === length) return value;
  throw failure("invalid_request", `expected a list of ${length}, got one of ${value.length}`);
}

/** By name, or as a list in the members' order. */
function readRecord(members: readonly Member[], value: unknown, address: AddressReader): Record<string, unknown> {
  const names = members.map(([name]) => name);
  if (!isRecord(value) && !Array.isArray(value)) throw expected(`an object with ${names.join(", ")}`, value);
  const given = new Map(
    isRecord(value) ? Object.entries(value) : readList(value, names.length).map((it, i) => [names[i] as string, it]),
  );
  const unknown = [...given.keys()].find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw failure("invalid_request", `unknown field ${quote(unknown)}; there are ${names.join(", ")}`);
  return Object.fromEntries(
    members.map((it) => [it[0], within(it[0], () => readMember(it, given.get(it[0]), address))]),
  );
}

function readChoice(members: readonly Member[], value: unknown, address: AddressReader): unknown {
  const [chosen, ...others] = isRecord(value) ? Object.entries(value) : [[value, {}]];
  const [name, type] = members.find(([key]) => key === chosen?.[0]) ?? [];
  if (!name || type?.kind !== "record" || others.length > 0)
    throw expected(`one of ${members.map(([key]) => key).join(", ")}`, value);
  const fields = within(name, () => readRecord(type.members, chosen?.[1], address));
  return type.members.length === 0 ? name : { [name]: fields };
}

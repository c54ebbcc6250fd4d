// Decoded values are spelt as `solana/idl-values.ts` spells the same ones.
import { AbiCoder, getBytes, type JsonFragmentType, ParamType, type Result } from "ethers";
import { checkInflation } from "./inflation.ts";

const withBytesForText = new WeakMap<ParamType, ParamType>();
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** A contract's string may hold any bytes, and ethers throws on those that are not UTF-8. */
function lenient(type: ParamType): ParamType {
  const change = ({ type, components }: JsonFragmentType): JsonFragmentType => ({
    type: type?.replace(/^string/, "bytes"),
    components: components?.map(change),
  });
  const known = withBytesForText.get(type) ?? ParamType.from(change(JSON.parse(type.format("json"))));
  withBytesForText.set(type, known);
  return known;
}

export function decodeValues(types: readonly ParamType[], data: string): unknown[] {
  checkInflation(types, data);
  const values = AbiCoder.defaultAbiCoder().decode(types.map(lenient), data);
  return types.map((type, i) => toJson(type, values[i]));
}

export function toFields(types: readonly ParamType[], values: unknown[]): Record<string, unknown> {
  return Object.fromEntries(types.map((type, i) => [type.name || `${i}`, values[i]]));
}

/** An indexed field that does not fit a word is logged only as its hash. */
export function isHashedTopic({ indexed, baseType }: ParamType): boolean {
  return indexed === true && ["string", "bytes", "tuple", "array"].includes(baseType);
}

/** @param topics Those after the event's own. */
export function decodeLog(types: readonly ParamType[], topics: string[], data: string): Record<string, unknown> {
  const [words, rest] = [
    [...topics],
    decodeValues(
      types.filter(({ indexed }) => !indexed),
      data,
    ),
  ];
  if (types.length !== words.length + rest.length) throw new Error("the log has other topics than its event");
  const values = types.map((type) => {
    if (!type.indexed) return rest.shift();
    return isHashedTopic(type) ? words.shift() : decodeValues([type], words.shift() as string)[0];
  });
  return toFields(types, values);
}

function toJson(type: ParamType, value: unknown): unknown {
  if (type.isArray()) return Array.from(value as Result, (item) => toJson(type.arrayChildren, item));
  if (type.isTuple())
    return toFields(
      type.components,
      type.components.map((it, i) => toJson(it, (value as Result)[i])),
    );
  if (typeof value === "bigint") return /^u?int(8|16|32)$/.test(type.type) ? Number(value) : value.toString();
  return type.type === "string" ? utf8.decode(getBytes(value as string)) : value;
}

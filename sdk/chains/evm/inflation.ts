// ABI offsets may all point at the same bytes, and ethers then decodes up to 1,024 times the data's size.
import type { ParamType } from "ethers";

const WORD_DIGITS = 64;
const PREFIX = "0x".length;

function isDynamic(type: ParamType): boolean {
  if (type.isArray()) return type.arrayLength < 0 || isDynamic(type.arrayChildren);
  return type.isTuple() ? type.components.some(isDynamic) : type.type === "bytes" || type.type === "string";
}

/**
 * Throws if decoding would read more words than there are, which no encoder's output makes it do.
 * @param data In 0x-hex, with no selector.
 */
export function checkInflation(types: readonly ParamType[], data: string): void {
  let left = Math.ceil((data.length - PREFIX) / WORD_DIGITS);
  function spend(words: number): void {
    left -= words;
    if (!(left >= 0)) throw new Error("the data decodes to more than its size");
  }
  function numberAt(at: number): number {
    spend(1);
    return Number(BigInt(`0x${data.slice(at, at + WORD_DIGITS)}`));
  }
  /** Places count hex digits. Gives the end of the list's head. */
  function walkList(count: number, typeOf: (i: number) => ParamType, start: number): number {
    let at = start;
    for (let i = 0; i < count; i++)
      if (isDynamic(typeOf(i))) {
        walk(typeOf(i), start + 2 * numberAt(at));
        at += WORD_DIGITS;
      } else at = walk(typeOf(i), at);
    return at;
  }
  function walk(type: ParamType, at: number): number {
    if (type.isTuple()) return walkList(type.components.length, (i) => type.components[i] as ParamType, at);
    if (type.isArray()) {
      const [count, start] = type.arrayLength < 0 ? [numberAt(at), at + WORD_DIGITS] : [type.arrayLength, at];
      // Items of no size would spend nothing.
      if (count > left) spend(count);
      return walkList(count, () => type.arrayChildren, start);
    }
    spend(isDynamic(type) ? Math.ceil(numberAt(at) / 32) : 1);
    return at + WORD_DIGITS;
  }
  if (types.some(isDynamic)) walkList(types.length, (i) => types[i] as ParamType, PREFIX);
}

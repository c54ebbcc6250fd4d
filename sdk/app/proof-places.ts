// The types in which contracts and programs take a Groth16 proof, and a proof's value in each.
import { fromHex, fromWords, toHex, toWords } from "../crypto/bytes.ts";
import { COORDINATE_MODULUS } from "../crypto/field.ts";
import { type G1, type G2, isInfinity, isOnCurve } from "../groth16/points.ts";
import type { Member, ValueType } from "./value-type.ts";

/** @param words In the order of `proofWords`. */
type Spelling<T = unknown> = (words: bigint[]) => T;

const isWord = (type: ValueType): boolean => type.kind === "integer" && type.bits === 256 && !type.isSigned;
const isBytes = (type: ValueType, length?: number): boolean => type.kind === "bytes" && type.length === length;
const isList = (type: ValueType, length: number, isItem: (item: ValueType) => boolean): boolean =>
  type.kind === "list" && type.length === length && isItem(type.of);
const isPair = (type: ValueType): boolean => isList(type, 2, isWord);
const hexOf = (words: bigint[]): string => toHex(toWords(words));

/** For three parameters or members in a row that are A, B and C. */
export function partsOfProof([a, b, c]: readonly Member[]): Spelling<unknown[]> | undefined {
  if (!a || !b || !c) return undefined;
  if (isPair(a[1]) && isList(b[1], 2, isPair) && isPair(c[1]))
    return (words) => [words.slice(0, 2), [words.slice(2, 4), words.slice(4, 6)], words.slice(6)];
  if (!isBytes(a[1], 64) || !isBytes(b[1], 128) || !isBytes(c[1], 64)) return undefined;
  // The crate groth16-solana, whose form this is, takes A negated.
  return ([x = 0n, y = 0n, ...rest]) => [
    hexOf([x, (COORDINATE_MODULUS - y) % COORDINATE_MODULUS]),
    hexOf(rest.slice(0, 4)),
    hexOf(rest.slice(4)),
  ];
}

/** For one parameter or member that can hold a whole proof. Bytes of any length are one only by their name. */
export function wholeProof([name, type]: Member): Spelling | undefined {
  if (isList(type, 8, isWord)) return (words) => words;
  if (isList(type, 8, (item) => isBytes(item, 32))) return (words) => words.map((word) => hexOf([word]));
  if (isBytes(type, 256) || (isBytes(type) && /proof/i.test(name))) return hexOf;
  if (type.kind !== "record" || type.members.length !== 3) return undefined;
  const parts = partsOfProof(type.members);
  return parts && ((words) => Object.fromEntries(parts(words).map((part, i) => [type.members[i]?.[0], part])));
}

function wordsIn(value: unknown): bigint[] {
  if (typeof value === "bigint") return [value];
  if (typeof value !== "string") return Object.values(value as object).flatMap(wordsIn);
  return value.length % 64 === "0x".length ? fromWords(fromHex(value)) : [];
}

/** Whether a value that was read for one of these places is three points, and not other numbers. */
export function isProof(value: unknown): boolean {
  const words = wordsIn(value);
  const points = [words.slice(0, 2), words.slice(2, 6), words.slice(6)] as unknown as (G1 | G2)[];
  return words.length === 8 && points.every((point) => isOnCurve(point) && !isInfinity(point));
}

import { COORDINATE_MODULUS } from "../../sdk/crypto/field.ts";
import { g1, g2OutsideSubgroup } from "./trapdoor.ts";

const outside = g2OutsideSubgroup();
const flagged = (index) => (words) => words.with(index, words[index] | (1n << 255n));

/** Ways to spoil a valid proof's eight words, each of which every verifier must refuse. */
export const spoiledProofs = Object.entries({
  "another A": (words) => [...g1(7n), ...words.slice(2)],
  "another C": (words) => [...words.slice(0, 6), ...g1(7n)],
  "a negated A": (words) => words.with(1, COORDINATE_MODULUS - words[1]),
  "B's halves swapped": ([ax, ay, x1, x0, y1, y0, cx, cy]) => [ax, ay, x0, x1, y0, y1, cx, cy],
  "A off the curve": (words) => words.with(0, words[0] + 1n),
  "B outside its subgroup": (words) => [...words.slice(0, 2), ...outside, ...words.slice(6)],
  "every point at infinity": (words) => words.map(() => 0n),
  "A's y raised by the modulus": (words) => words.with(1, words[1] + COORDINATE_MODULUS),
  // Negating in 256-bit arithmetic wraps, and this y would wrap to the right answer.
  "A's y chosen to wrap": (words) => words.with(1, words[1] + 2n ** 256n - 4n * COORDINATE_MODULUS),
  // Solana's syscalls ignore this bit.
  "a flag in A": flagged(1),
  "a flag in B": flagged(4),
  "a flag in C": flagged(7),
});

/** (-A, -B, C): other bytes, and just as valid. */
export function malleated(words) {
  return words.map((word, i) => ([1, 4, 5].includes(i) ? COORDINATE_MODULUS - word : word));
}

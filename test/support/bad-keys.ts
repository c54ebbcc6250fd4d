import { COORDINATE_MODULUS } from "../../sdk/crypto/field.ts";
import { g2OutsideSubgroup, trapdoorKey } from "./trapdoor.ts";

const good = trapdoorKey(2, "bad keys").points;
const negated = ([x1, x0, y1, y0]) => [x1, x0, COORDINATE_MODULUS - y1, COORDINATE_MODULUS - y0];
const bumped = (point) => point.with(-1, point.at(-1) + 1n);
const outside = g2OutsideSubgroup();

/** Keys that the SDK and both chains must all refuse: what is wrong, the points, and the code. */
export const badKeys = [
  ["gamma = delta", { delta: good.gamma }, "forgeable_key"],
  ["gamma = -delta", { delta: negated(good.gamma) }, "forgeable_key"],
  ["beta = gamma", { gamma: good.beta }, "forgeable_key"],
  ["beta = -delta", { delta: negated(good.beta) }, "forgeable_key"],
  ["alpha at infinity", { alpha: [0n, 0n] }, "forgeable_key"],
  ...["beta", "gamma", "delta"].flatMap((name) => [
    [`${name} at infinity`, { [name]: [0n, 0n, 0n, 0n] }, "forgeable_key"],
    [`${name} off the curve`, { [name]: bumped(good[name]) }, "invalid_key"],
    [`${name} outside its subgroup`, { [name]: outside }, "invalid_key"],
  ]),
  ["the first input's point at infinity", { ic: good.ic.with(1, [0n, 0n]) }, "forgeable_key"],
  ["the last input's point at infinity", { ic: good.ic.with(2, [0n, 0n]) }, "forgeable_key"],
  ["alpha off the curve", { alpha: bumped(good.alpha) }, "invalid_key"],
  ["the constant term off the curve", { ic: good.ic.with(0, bumped(good.ic[0])) }, "invalid_key"],
  ["the last input's point off the curve", { ic: good.ic.with(2, bumped(good.ic[2])) }, "invalid_key"],
  ["a coordinate above the modulus", { alpha: good.alpha.with(0, good.alpha[0] + COORDINATE_MODULUS) }, "invalid_key"],
  // Solana's syscalls read this bit as "the point at infinity".
  ["a flag in a coordinate's spare bits", { gamma: good.gamma.with(2, good.gamma[2] | (1n << 254n)) }, "invalid_key"],
].map(([what, change, code]) => [what, { ...good, ...change }, code]);

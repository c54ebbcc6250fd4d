import { randomFillSync } from "node:crypto";
import { numberToBytesLE } from "@noble/curves/utils.js";
import { FIELD_ORDER } from "../../../sdk/crypto/field.ts";
import { forEachTerm, type R1cs, type TermVisitor } from "../../circuits/r1cs.ts";
import { type Arena, BATCH, type Pointer, SCALAR } from "./arena.ts";

const ONE = numberToBytesLE(1n, SCALAR);
const ORDER = numberToBytesLE(FIELD_ORDER, SCALAR);

/** Where each part of the key starts, counted in scalars, and later in points. */
export interface KeyLayout {
  domainSize: number;
  /** `k` is the verifier's IC for the constant and the public signals, then the prover's C for the other wires. */
  g1: Record<"alpha" | "beta" | "delta" | "a" | "b" | "k" | "h" | "count", number>;
  g2: Record<"beta" | "gamma" | "delta" | "b" | "count", number>;
}

export function keyLayout({ wires, constraints, publicSignals }: R1cs): KeyLayout {
  const domainSize = 2 ** Math.ceil(Math.log2(constraints + publicSignals + 1));
  const [a, b, k, h] = [3, 3 + wires, 3 + 2 * wires, 3 + 3 * wires];
  return {
    domainSize,
    g1: { alpha: 0, beta: 1, delta: 2, a, b, k, h, count: h + domainSize },
    g2: { beta: 0, gamma: 1, delta: 2, b: 3, count: 3 + wires },
  };
}

/**
 * The circuit's terms, then a row `wire * 0 = 0` for the constant and for each public signal.
 * Those rows make the public wires' polynomials independent, so a proof holds for one statement only.
 */
export function forEachKeyTerm(r1cs: R1cs, visit: TermVisitor): void {
  forEachTerm(r1cs, visit);
  for (let wire = 0; wire <= r1cs.publicSignals; wire++) visit(0, r1cs.constraints + wire, wire, ONE);
}

/** Draws Groth16's five secrets, and computes from them the discrete logarithm of every point of the key. */
export function drawKeyScalars(arena: Arena, r1cs: R1cs): { g1: Pointer; g2: Pointer } {
  const { fr } = arena;
  const { domainSize, g1: in1, g2: in2 } = keyLayout(r1cs);
  const [g1, g2] = [arena.allocate(in1.count * SCALAR), arena.allocate(in2.count * SCALAR)];
  const at1 = (index: number): Pointer => g1 + index * SCALAR;
  const at2 = (index: number): Pointer => g2 + index * SCALAR;
  const scalar = (): Pointer => arena.allocate(SCALAR);
  const [tau, term, overGamma, overDelta] = [scalar(), scalar(), scalar(), scalar()];
  const [alpha, beta, gamma, delta] = [at1(in1.alpha), at1(in1.beta), at2(in2.gamma), at1(in1.delta)];
  for (const secret of [tau, alpha, beta, gamma, delta]) drawSecret(arena, secret);
  fr.inverse(gamma, overGamma);
  fr.inverse(delta, overDelta);

  // Rows sit at the even points of a domain of twice the size. snarkjs' prover evaluates the quotient at the odd ones.
  const rows = arena.allocate(domainSize * SCALAR);
  lagrangeAt(arena, tau, { order: domainSize, oddOnly: false }, rows);
  lagrangeAt(arena, tau, { order: 2 * domainSize, oddOnly: true }, at1(in1.h));
  for (let index = in1.h; index < in1.count; index++) fr.mul(at1(index), overDelta, at1(index));

  // A second Montgomery factor on each row stands in for the one that the file's coefficients lack.
  for (let row = rows; row < rows + domainSize * SCALAR; row += SCALAR) fr.toMontgomery(row, row);
  const bytes = arena.bytes();
  const columns = [in1.a, in1.b, in1.k] as const;
  forEachKeyTerm(r1cs, (matrix, row, wire, coefficient) => {
    const sum = at1(columns[matrix] + wire);
    bytes.set(coefficient, term);
    fr.mul(term, rows + row * SCALAR, term);
    fr.add(sum, term, sum);
  });
  for (let wire = 0; wire < r1cs.wires; wire++) {
    const k = at1(in1.k + wire);
    fr.mul(beta, at1(in1.a + wire), term);
    fr.add(k, term, k);
    fr.mul(alpha, at1(in1.b + wire), term);
    fr.add(k, term, k);
    fr.mul(k, wire <= r1cs.publicSignals ? overGamma : overDelta, k);
  }
  bytes.copyWithin(at2(in2.beta), beta, beta + SCALAR);
  bytes.copyWithin(at2(in2.delta), delta, delta + SCALAR);
  bytes.copyWithin(at2(in2.b), at1(in1.b), at1(in1.k));
  return { g1, g2 };
}

/** Uniform over the nonzero scalars, by rejection, and written by the OS's generator straight into the arena. */
function drawSecret(arena: Arena, secret: Pointer): void {
  const bytes = arena.bytes().subarray(secret, secret + SCALAR);
  for (;;) {
    randomFillSync(bytes);
    const top = bytes.findLastIndex((byte, index) => byte !== ORDER[index]);
    if (top >= 0 && (bytes[top] as number) < (ORDER[top] as number) && !arena.fr.isZero(secret)) return;
  }
}

/** For the roots of unity x of this order n, writes each one's Lagrange polynomial at tau: x (tau^n - 1) / n (tau - x). */
function lagrangeAt(arena: Arena, tau: Pointer, domain: { order: number; oddOnly: boolean }, output: Pointer): void {
  const { fr } = arena;
  const { order, oddOnly } = domain;
  const step = arena.rootOfUnity(order);
  const factor = arena.store(numberToBytesLE(order, SCALAR));
  const [one, ratio, power] = [arena.allocate(SCALAR), arena.allocate(SCALAR), arena.allocate(SCALAR)];
  const denominators = arena.allocate(BATCH * SCALAR);
  fr.one(one);
  fr.mul(tau, one, power);
  for (let exponent = 1; exponent < order; exponent *= 2) fr.square(power, power);
  fr.sub(power, one, power);
  fr.toMontgomery(factor, factor);
  fr.inverse(factor, factor);
  fr.mul(factor, power, factor);

  // x / (tau - x) is 1 / (ratio - 1), where ratio = tau / x takes one multiplication from root to root.
  fr.inverse(step, step);
  fr.mul(tau, oddOnly ? step : one, ratio);
  if (oddOnly) fr.square(step, step);
  const count = oddOnly ? order / 2 : order;
  for (let start = 0; start < count; start += BATCH) {
    const length = Math.min(BATCH, count - start);
    for (let i = 0; i < length; i++) {
      fr.sub(ratio, one, denominators + i * SCALAR);
      fr.mul(ratio, step, ratio);
    }
    fr.batchInverse(denominators, SCALAR, length, output + start * SCALAR, SCALAR);
  }
  for (let value = output; value < output + count * SCALAR; value += SCALAR) fr.mul(value, factor, value);
}

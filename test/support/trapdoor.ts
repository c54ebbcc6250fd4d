import { bn254 } from "@noble/curves/bn254.js";
import { keccak } from "../../sdk/crypto/bytes.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { isInfinity, writeG1, writeG2 } from "../../sdk/groth16/points.ts";

const { Fr, Fp2 } = bn254.fields;

export function curveG1(point) {
  return isInfinity(point) ? bn254.G1.Point.ZERO : bn254.G1.Point.fromAffine({ x: point[0], y: point[1] });
}

export function g1(scalar) {
  const { x, y } = bn254.G1.Point.BASE.multiplyUnsafe(scalar).toAffine();
  return [x, y];
}

export function g2(scalar) {
  const { x, y } = bn254.G2.Point.BASE.multiplyUnsafe(scalar).toAffine();
  return [x.c1, x.c0, y.c1, y.c0];
}

/** On the twist, but outside its prime-order subgroup, as nearly all of the twist is. */
export function g2OutsideSubgroup() {
  for (let real = 1n; ; real++) {
    const x = { c0: real, c1: 0n };
    try {
      const y = Fp2.sqrt(Fp2.add(Fp2.pow(x, 3n), bn254.G2.Point.CURVE().b));
      return [x.c1, x.c0, y.c1, y.c0];
    } catch {
      // Not a square: try the next x.
    }
  }
}

/**
 * A key whose secrets are known, for shapes of key that no circuit at hand has.
 * Its proofs satisfy the real pairing equation, for whatever inputs are asked.
 */
export function trapdoorKey(inputCount, seed = crypto.randomUUID(), secrets = {}) {
  const scalar = (label) => secrets[label] ?? Fr.create(BigInt(keccak(Buffer.from(`${seed}:${label}`))));
  const [alpha, beta, gamma, delta] = ["alpha", "beta", "gamma", "delta"].map(scalar);
  const ic = Array.from({ length: inputCount + 1 }, (_, i) => scalar(`ic${i}`));
  const points = { alpha: g1(alpha), beta: g2(beta), gamma: g2(gamma), delta: g2(delta), ic: ic.map(g1) };
  const inputs = Array.from({ length: inputCount }, (_, i) => scalar(`input${i}`));

  function prove(values = inputs, nonce = "") {
    const [a, b] = [scalar(`a${nonce}`), scalar(`b${nonce}`)];
    const statement = [1n, ...values].reduce((sum, value, i) => Fr.add(sum, Fr.mul(value, ic[i])), 0n);
    const c = Fr.div(Fr.create(a * b - alpha * beta - statement * gamma), delta);
    return { pi_a: writeG1(g1(a)), pi_b: writeG2(g2(b)), pi_c: writeG1(g1(c)), protocol: "groth16", curve: "bn128" };
  }
  return { points, key: writeKey(points), inputs, prove };
}

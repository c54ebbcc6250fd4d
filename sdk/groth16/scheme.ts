import { failure, quote } from "../errors.ts";

const BN254_NAMES = ["bn128", "bn254", "altbn128"];

/** Refuses, by name, a key or proof that says it is of another proof system or curve. */
export function checkScheme({ protocol, curve }: Record<string, unknown>): void {
  if (protocol !== undefined && spelling(protocol) !== "groth16") {
    throw failure("unsupported_protocol", `the protocol is ${quote(protocol)}; only Groth16 is supported`);
  }
  if (curve !== undefined && !BN254_NAMES.includes(spelling(curve))) {
    const name = spelling(curve) === "bls12381" ? 'BLS12-381 ("bls12381")' : quote(curve);
    throw failure("unsupported_curve", `the curve is ${name}; only BN254 ("bn128") is supported`);
  }
}

function spelling(name: unknown): string {
  return typeof name === "string" ? name.toLowerCase().replace(/[^a-z\d]/g, "") : "";
}

import { failure, quote } from "../errors.ts";
import { member, spelling } from "./formats/members.ts";

const PROTOCOL_LABELS = ["protocol", "scheme", "provingscheme", "proofsystem"];
const CURVE_LABELS = ["curve", "ellipticcurveid", "curveid"];
export const SCHEME_LABELS: readonly string[] = [...PROTOCOL_LABELS, ...CURVE_LABELS];

/** "groth" is early snarkjs', and "g16" ZoKrates'. */
const GROTH16_NAMES = ["groth16", "groth", "g16"];
const BN254_NAMES = ["bn128", "bn254", "bn256", "altbn128"];

/** The bytes of a compressed point of each group. The likeliest come first. */
export const OTHER_CURVES = [
  { name: "BLS12-381 or BLS12-377", g1: 48, g2: 96 },
  { name: "BW6-761", g1: 96, g2: 96 },
  { name: "BLS24-315 or BLS24-317", g1: 40, g2: 160 },
  { name: "BW6-633", g1: 80, g2: 80 },
] as const;

/** Refuses, by name, a key or proof that says it is of another proof system or curve. */
export function checkScheme(json: Record<string, unknown>): void {
  const [protocol, curve] = [member(json, ...PROTOCOL_LABELS), member(json, ...CURVE_LABELS)];
  if (protocol !== undefined && !GROTH16_NAMES.includes(spelling(protocol))) {
    const name = /^"[a-z\d]{1,12}"$/.test(quote(protocol))
      ? `${spelling(protocol).toUpperCase()} (${quote(protocol)})`
      : quote(protocol);
    throw failure("unsupported_protocol", `the protocol is ${name}; only Groth16 is supported`);
  }
  if (curve !== undefined && !BN254_NAMES.includes(spelling(curve))) {
    const name = spelling(curve).replace(/^(bls\d\d|bw6)(\d{3})$/, "$1-$2");
    throw curveRefusal(`the curve is ${name.includes("-") ? `${name.toUpperCase()} (${quote(curve)})` : quote(curve)}`);
  }
}

/** The curves whose coordinates have about this many bits. */
export function curveOfBits(bits: number): string | undefined {
  return OTHER_CURVES.find(({ g1 }) => bits <= 8 * g1 && bits > 8 * g1 - 32)?.name;
}

export function curveRefusal(finding: string): Error {
  return failure("unsupported_curve", `${finding}; only BN254 ("bn128") is supported`);
}

export function protocolRefusal(found: string): Error {
  return failure("unsupported_protocol", `this is ${found}; only Groth16 is supported`);
}

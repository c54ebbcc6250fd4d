// JSON in which each point is one run of bytes. zkVerify's are as arkworks writes them; others' are the EVM's words.
import { hexToBytes } from "@noble/hashes/utils.js";
import { type CommonErrorCode, failure } from "../../errors.ts";
import { checkInputLimit } from "../limits.ts";
import type { G1, G2 } from "../points.ts";
import { curveRefusal, OTHER_CURVES } from "../scheme.ts";
import { arkworksPoint } from "./arkworks.ts";
import { gnarkPoint } from "./gnark.ts";
import { COMPRESSED, UNCOMPRESSED } from "./layout.ts";
import { member } from "./members.ts";
import type { KeyReading, ProofReading, Reading } from "./reading.ts";
import { listedBytes } from "./source.ts";

interface Codec {
  reading: Reading;
  g1(name: string, value: unknown): G1;
  g2(name: string, value: unknown): G2;
}

export function zkverifyKeys(json: unknown): KeyReading[] {
  const [alpha, ic] = [member(json, "alpha_g1"), member(json, "gamma_abc_g1")];
  if (!Array.isArray(ic) || ic.length === 0) return [];
  checkInputLimit(ic.length - 1);
  return codecsFor(alpha, "invalid_key").map(({ reading, g1, g2 }) => {
    const named = (name: string): G2 => g2(name, member(json, name));
    const points = { beta: named("beta_g2"), gamma: named("gamma_g2"), delta: named("delta_g2") };
    const inputs = ic.map((point, i) => g1(`gamma_abc_g1[${i}]`, point));
    return { ...reading, key: { alpha: g1("alpha_g1", alpha), ...points, ic: inputs } };
  });
}

export function zkverifyProofs(json: unknown): ProofReading[] {
  const [a, b, c] = ["a", "b", "c"].map((name) => member(json, name, `proof_${name}`));
  // Three inputs named a, b and c have one size, or none.
  if (!((bytesIn(b)?.length ?? 0) >= COMPRESSED.g2) || c === undefined) return [];
  return codecsFor(a, "malformed_proof").map(({ reading, g1, g2 }) => ({
    ...reading,
    proof: { a: g1("a", a), b: g2("b", b), c: g1("c", c) },
  }));
}

function bytesIn(value: unknown): Uint8Array | undefined {
  const digits = typeof value === "string" && value.length < 1000 && /^(?:0x)?((?:[\da-f]{2})+)$/i.exec(value)?.[1];
  return digits ? hexToBytes(digits) : listedBytes(value);
}

/** The ways to read a file whose first G1 point is this. Only one of them puts the points on the curve. */
function codecsFor(first: unknown, code: CommonErrorCode): Codec[] {
  const length = bytesIn(first)?.length ?? 0;
  if (length < COMPRESSED.g1) return [];
  const other = OTHER_CURVES.find(({ g1 }) => length === g1 || length === 2 * g1);
  if (other) throw curveRefusal(`a G1 point has ${length} bytes, as on ${other.name}`);
  const isCompressed = length === COMPRESSED.g1;
  const sizes = isCompressed ? COMPRESSED : UNCOMPRESSED;
  const codec = (reading: Reading, decode: typeof arkworksPoint): Codec => {
    const read = (name: string, value: unknown, size: number): G1 | G2 => {
      const bytes = bytesIn(value);
      if (bytes?.length !== size) throw failure(code, `${name}: expected a point of ${size} bytes, in hex`);
      return decode(bytes, isCompressed);
    };
    return { reading, g1: (...it) => read(...it, sizes.g1) as G1, g2: (...it) => read(...it, sizes.g2) as G2 };
  };
  const own = codec({ format: "zkverify", isUsual: true }, arkworksPoint);
  return isCompressed ? [own] : [own, codec({ format: "calldata" }, gnarkPoint)];
}

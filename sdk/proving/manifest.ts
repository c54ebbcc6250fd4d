import { z } from "zod";
import type { Hex } from "../bytes.ts";
import { failure, quote } from "../errors.ts";
import { isRecord } from "../json.ts";

export const MANIFEST_VERSION = 1;

export interface InputSignal {
  /** A field of a bus has its full name, such as `points[0].x`. */
  name: string;
  /** How many field elements it takes. */
  size: number;
  /** Empty for a single signal. */
  dimensions: number[];
}

/** `circuit.json`. */
export interface CircuitManifest {
  formatVersion: typeof MANIFEST_VERSION;
  name: string;
  setup: "solo";
  constraints: number;
  /** SHA-256 of `circuit.r1cs`. */
  constraintsHash: Hex;
  /** SHA-256 of `circuit.wasm`. */
  wasmHash: Hex;
  keyId: Hex;
  inputs: InputSignal[];
  /** In the order of a proof's public inputs: the outputs, then the public input signals. */
  publicSignals: string[];
  /** The source file of each template and function, to place a failed constraint. */
  definitions: Record<string, string>;
}

/** All that proving needs. */
export interface CircuitFiles {
  manifest: CircuitManifest;
  wasm: Uint8Array;
  zkey: Uint8Array;
}

const hash = z.custom<Hex>((value) => typeof value === "string" && /^0x[\da-f]{64}$/.test(value), "expected a hash");
const count = z.int().positive();

const schema: z.ZodType<CircuitManifest> = z.object({
  formatVersion: z.literal(MANIFEST_VERSION),
  name: z.string(),
  setup: z.literal("solo"),
  constraints: count,
  constraintsHash: hash,
  wasmHash: hash,
  keyId: hash,
  inputs: z.array(z.object({ name: z.string(), size: count, dimensions: z.array(count) })),
  publicSignals: z.array(z.string()),
  definitions: z.record(z.string(), z.string()),
});

export function readCircuitManifest(json: unknown): CircuitManifest {
  if (isRecord(json) && json.formatVersion !== undefined && json.formatVersion !== MANIFEST_VERSION) {
    const message = `formatVersion is ${quote(json.formatVersion)}, and this Proofrail reads ${MANIFEST_VERSION}`;
    throw failure("unsupported_version", message);
  }
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw failure("invalid_circuit", `not a circuit manifest: ${issue?.path.join(".") || "the file"}: ${issue?.message}`);
}

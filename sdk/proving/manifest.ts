import { z } from "zod";
import type { Hex } from "../crypto/bytes.ts";
import { failure, quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";

export const MANIFEST_VERSION = 1;

export interface InputSignal {
  /** A field of a bus has its full name, such as `points[0].x`. */
  name: string;
  /** How many field elements it takes. */
  size: number;
  /** Empty for a single signal. */
  dimensions: number[];
}

/** What the compiler says of a circuit. */
export interface CircuitDescription {
  formatVersion: typeof MANIFEST_VERSION;
  name: string;
  constraints: number;
  /** SHA-256 of `circuit.r1cs`. */
  constraintsHash: Hex;
  /** SHA-256 of `circuit.wasm`. */
  wasmHash: Hex;
  inputs: InputSignal[];
  /** In the order of a proof's public inputs: the outputs, then the public input signals. */
  publicSignals: string[];
  /** The source file of each template and function, to place a failed constraint. */
  definitions: Record<string, string>;
}

/** A Powers of Tau file. */
export interface PtauId {
  power: number;
  /** BLAKE2b-512, as `b2sum` prints it. */
  hash: string;
}

/** `ceremony.json`: all of the manifest that is known before the ceremony has a key. */
export interface CeremonyPlan extends CircuitDescription {
  setup: "ceremony";
  ptau: PtauId;
}

/** `circuit.json`. */
export type CircuitManifest = ((CircuitDescription & { setup: "solo" }) | CeremonyPlan) & { keyId: Hex };

/** All that proving needs. */
export interface CircuitFiles {
  manifest: CircuitManifest;
  wasm: Uint8Array;
  zkey: Uint8Array;
  /** The URL of the relayer that served them, unless it is on this machine. */
  untrustedSource?: string;
}

const hash = z.custom<Hex>((value) => typeof value === "string" && /^0x[\da-f]{64}$/.test(value), "expected a hash");
const count = z.int().positive();

const description = z.object({
  formatVersion: z.literal(MANIFEST_VERSION),
  name: z.string(),
  constraints: count,
  constraintsHash: hash,
  wasmHash: hash,
  inputs: z.array(z.object({ name: z.string(), size: count, dimensions: z.array(count) })),
  publicSignals: z.array(z.string()),
  definitions: z.record(z.string(), z.string()),
});

const planSchema = description.extend({
  setup: z.literal("ceremony"),
  ptau: z.object({ power: count, hash: z.string().regex(/^[\da-f]{128}$/, "expected a hash") }),
});

const manifestSchema = z.discriminatedUnion("setup", [
  description.extend({ setup: z.literal("solo"), keyId: hash }),
  planSchema.extend({ keyId: hash }),
]);

export function readCircuitManifest(json: unknown): CircuitManifest {
  return readVersioned(json, manifestSchema, "a circuit manifest");
}

export function readCeremonyPlan(json: unknown): CeremonyPlan {
  return readVersioned(json, planSchema, "a ceremony's plan");
}

function readVersioned<T>(json: unknown, schema: z.ZodType<T>, what: string): T {
  if (isRecord(json) && json.formatVersion !== undefined && json.formatVersion !== MANIFEST_VERSION) {
    const message = `formatVersion is ${quote(json.formatVersion)}, and this Proofrail reads ${MANIFEST_VERSION}`;
    throw failure("unsupported_version", message);
  }
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw failure("invalid_circuit", `not ${what}: ${issue?.path.join(".") || "the file"}: ${issue?.message}`);
}

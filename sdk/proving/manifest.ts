import { z } from "zod";
import type { Hex } from "../crypto/bytes.ts";
import { failure, quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";

/** Of a folder from `setup`. */
export const MANIFEST_VERSION = 1;
/** Of a folder from `import`. A reader of format 1 would miss its origin, and take its inputs' hashes for names. */
export const IMPORTED_VERSION = 2;

/** circom's `--O0`, `--O1` and `--O2`. */
export type OptimizationLevel = 0 | 1 | 2;

export interface InputSignal {
  /** A field of a bus has its full name, such as `points[0].x`. Without a .sym file: `#`, and the hash of the name. */
  name: string;
  /** How many field elements it takes. */
  size: number;
  /** Empty for a single signal. */
  dimensions: number[];
  /** Only with a hashed name: the place of its first element among all inputs. A bus overlaps its fields. */
  at?: number;
}

/** What the compiler says of a circuit. */
export interface CircuitDescription {
  formatVersion: typeof MANIFEST_VERSION | typeof IMPORTED_VERSION;
  name: string;
  constraints: number;
  /** SHA-256 of `circuit.r1cs`. For a key imported without one, of the key's own list of coefficients. */
  constraintsHash: Hex;
  /** SHA-256 of `circuit.wasm`. */
  wasmHash: Hex;
  inputs: InputSignal[];
  /** In the order of a proof's public inputs: the outputs, then the public input signals. */
  publicSignals: string[];
  /** The source file of each template and function, to place a failed constraint. */
  definitions: Record<string, string>;
  /** Absent from an imported key's, and from those of release 0.1.0, which always used 2. */
  optimize?: OptimizationLevel;
  /** The main component, if the source has none: a template with its arguments, and its public inputs. */
  main?: { template: string; public: string[] };
}

/** Where an imported key came from, and what was checked. */
export interface KeyOrigin {
  /** SHA-256 of each file that was given. */
  files: { zkey: Hex; wasm: Hex; r1cs?: Hex };
  /** Only what the key claims, unless its transcript was verified. */
  contributions: { number: number; name: string; hash: string; beacon?: { value: string; iterations: number } }[];
  transcriptVerified: boolean;
  /** Whether a proof made with both files held. */
  proved: boolean;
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

/** `circuit.json`. The setup `imported` is a key that lists contributions which nobody here has verified. */
export type CircuitManifest = ((CircuitDescription & { setup: "solo" | "imported" }) | CeremonyPlan) & {
  keyId: Hex;
  origin?: KeyOrigin;
};

/** All that proving needs. */
export interface CircuitFiles {
  manifest: CircuitManifest;
  wasm: Uint8Array;
  zkey: Uint8Array;
  /** The URL of the relayer that served them, unless it is on this machine. */
  untrustedSource?: string;
}

const hash = z.custom<Hex>((value) => typeof value === "string" && /^0x[\da-f]{64}$/.test(value), "expected a hash");
const longHash = z.string().regex(/^[\da-f]{128}$/, "expected a hash");
const count = z.int().positive();
const VERSIONS = [MANIFEST_VERSION, IMPORTED_VERSION] as const;

const description = z.object({
  formatVersion: z.literal(VERSIONS),
  name: z.string(),
  constraints: count,
  constraintsHash: hash,
  wasmHash: hash,
  inputs: z.array(
    z.object({ name: z.string(), size: count, dimensions: z.array(count), at: z.int().min(0).optional() }),
  ),
  publicSignals: z.array(z.string()),
  definitions: z.record(z.string(), z.string()),
  optimize: z.literal([0, 1, 2]).optional(),
  main: z.object({ template: z.string(), public: z.array(z.string()) }).optional(),
});

const beacon = z.object({ value: z.string(), iterations: z.int() });
const origin = z.object({
  files: z.object({ zkey: hash, wasm: hash, r1cs: hash.optional() }),
  contributions: z.array(z.object({ number: count, name: z.string(), hash: longHash, beacon: beacon.optional() })),
  transcriptVerified: z.boolean(),
  proved: z.boolean(),
});

const planSchema = description.extend({
  setup: z.literal("ceremony"),
  ptau: z.object({ power: count, hash: longHash }),
});

const manifestSchema = z.discriminatedUnion("setup", [
  description.extend({ setup: z.literal("solo"), keyId: hash, origin: origin.optional() }),
  description.extend({ setup: z.literal("imported"), keyId: hash, origin }),
  planSchema.extend({ keyId: hash, origin: origin.optional() }),
]);

export function readCircuitManifest(json: unknown): CircuitManifest {
  return readVersioned(json, manifestSchema, "a circuit manifest");
}

export function readCeremonyPlan(json: unknown): CeremonyPlan {
  return readVersioned(json, planSchema, "a ceremony's plan");
}

function readVersioned<T>(json: unknown, schema: z.ZodType<T>, what: string): T {
  if (isRecord(json) && json.formatVersion !== undefined && !VERSIONS.some((it) => it === json.formatVersion)) {
    const message = `formatVersion is ${quote(json.formatVersion)}, and this Proofrail reads ${VERSIONS.join(" and ")}`;
    throw failure("unsupported_version", message);
  }
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw failure("invalid_circuit", `not ${what}: ${issue?.path.join(".") || "the file"}: ${issue?.message}`);
}

import { failure, quote } from "../../errors.ts";
import type { KeyPoints, Proof } from "../points.ts";

export const FORMATS = [
  "snarkjs",
  "gnark",
  "arkworks",
  "zokrates",
  "hex-json",
  "calldata",
  "sp1",
  "sp1-blake3",
  "risc0",
  "zkverify",
  "semaphore",
] as const;
export type Format = (typeof FORMATS)[number];

/** One way to understand a file. */
export interface Reading {
  format: Format;
  /** Taken where nothing speaks for another. */
  isUsual?: true;
  /** How it differs from its rivals, for a person who must choose. */
  trait?: string;
}

export interface KeyReading extends Reading {
  key: KeyPoints;
}

/** The values are not yet checked against the field order. */
export interface InputsReading extends Reading {
  values: bigint[];
}

export interface ProofReading extends Reading {
  proof: Proof;
  /** Nothing but the points themselves can show that this is the file's format. */
  isGuess?: true;
  /** The public inputs that the file holds or determines. */
  carried?: InputsReading[];
  /** Where it determines only some of them: those, and why not the rest. */
  partial?: { values: (bigint | undefined)[]; gap: string };
  /** The prover's release, where the file names it. Each release has its own key or inputs. */
  origin?: string;
}

/** The format whose byte order each of these writes its numbers in. */
const ORDER_OF: Partial<Record<Format, Format>> = {
  gnark: "calldata",
  sp1: "calldata",
  "sp1-blake3": "calldata",
  risc0: "calldata",
  semaphore: "calldata",
  zkverify: "arkworks",
};

export function readFormat(value: unknown): Format {
  const format = FORMATS.find((name) => typeof value === "string" && name === value.trim().toLowerCase());
  if (format) return format;
  throw failure("invalid_request", `expected one of ${FORMATS.join(", ")}, got ${quote(value)}`);
}

/** The only reading, or the one of the first preferred format that has any. It never guesses. */
export function choose<T extends Reading>(readings: readonly T[], ...preferred: (Format | undefined)[]): T {
  const named = (format: Format | undefined): T | undefined => readings.find((it) => it.format === format);
  const matches = preferred.map((format) => format && (named(format) ?? named(ORDER_OF[format])));
  const chosen = readings.length === 1 ? readings[0] : (matches.find(Boolean) ?? readings.find((it) => it.isUsual));
  if (chosen) return chosen;
  const ways = readings.map(({ format, trait }) => (trait ? `${format} (${trait})` : format)).join(" or as ");
  const message = `can be read as ${ways}; say which with --format (the field "format" over HTTP)`;
  throw failure("ambiguous_format", message, { formats: readings.map(({ format }) => format) });
}

// A proof together with its public inputs, which may be in its own file, in another, or in both.

import { readFieldElement } from "../crypto/field.ts";
import { failure, within } from "../errors.ts";
import { choose, type Format, type InputsReading, type ProofReading } from "./formats/reading.ts";
import { recogniseInputs, recogniseProof } from "./formats/recognise.ts";
import type { Proof } from "./points.ts";

/** Recognised, but not yet chosen among. */
export interface StatementReadings {
  proof: ProofReading[];
  publicInputs?: InputsReading[];
  format?: Format;
}

/** What errors call the two: fields, or files. */
export interface Places {
  proof: string;
  publicInputs: string;
}

export interface Statement {
  proof: Proof;
  publicInputs: bigint[];
  /** How the given inputs differ from those of the proof's file, if they do. */
  conflict?: string;
  /** The inputs of an SP1 program that hashes with BLAKE3, where nothing said which hash it is. */
  withBlake3?: bigint[];
  origin?: string;
}

export const FIELDS: Places = { proof: "proof", publicInputs: "publicInputs" };

export const NO_INPUTS: InputsReading[] = [{ format: "snarkjs", values: [] }];

/** Reads a proof and its inputs as any tool wrote them. The inputs may be left out where the proof's file has them. */
export function readStatement(fields: {
  proof: unknown;
  publicInputs?: unknown;
  format?: Format;
}): Pick<Statement, "proof" | "publicInputs"> {
  const { proof, publicInputs, format } = fields;
  return agreedStatement({
    proof: within(FIELDS.proof, () => recogniseProof(proof)),
    publicInputs:
      publicInputs === undefined ? undefined : within(FIELDS.publicInputs, () => recogniseInputs(publicInputs)),
    format,
  });
}

export function agreedStatement(readings: StatementReadings): Pick<Statement, "proof" | "publicInputs"> {
  const { proof, publicInputs, conflict } = chooseStatement(readings);
  if (conflict) throw failure("conflicting_inputs", `${FIELDS.publicInputs}: ${conflict}`);
  return { proof, publicInputs };
}

export function needsInputs(readings: readonly ProofReading[]): boolean {
  return readings.every((it) => !it.carried && !it.partial);
}

export function chooseStatement({ format, ...readings }: StatementReadings, places: Places = FIELDS): Statement {
  const reading = within(places.proof, () => choose(readings.proof, format));
  const { proof, carried, partial, origin } = reading;
  const pick = (options: InputsReading[], place: string): bigint[] =>
    within(place, () => checkInputs(choose(options, format, reading.format).values));

  if (readings.publicInputs) {
    const publicInputs = pick(readings.publicInputs, places.publicInputs);
    const own = partial ? [partial.values] : (carried?.map(({ values }) => values) ?? []);
    const differences = own.map((values) => difference(publicInputs, values));
    return { proof, publicInputs, origin, conflict: differences.every(Boolean) ? differences[0] : undefined };
  }
  if (partial) throw failure("invalid_request", `${places.proof}: ${partial.gap}`);
  if (!carried) throw failure("invalid_request", `${places.publicInputs}: is required, as the proof's file has none`);
  const withBlake3 = format?.startsWith("sp1") ? undefined : carried.find((it) => it.format === "sp1-blake3")?.values;
  return { proof, publicInputs: pick(carried, places.proof), origin, withBlake3 };
}

export function checkInputs(values: readonly bigint[]): bigint[] {
  return values.map((value, i) => within(`input ${i}`, () => readFieldElement(value)));
}

function difference(given: readonly bigint[], own: readonly (bigint | undefined)[]): string | undefined {
  const differ = "the public inputs differ from those in the proof's file";
  if (given.length !== own.length) return `${differ}: there are ${given.length}, and it has ${own.length}`;
  const at = own.findIndex((value, i) => value !== undefined && value !== given[i]);
  return at < 0 ? undefined : `${differ}: input ${at} is ${given[at]}, and it has ${own[at]}`;
}

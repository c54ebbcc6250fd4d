import type { z } from "zod";
import { FIELD_ORDER } from "../crypto/field.ts";
import { parsedBy } from "../parsing/schema.ts";
import { FORMATS, type Format, type InputsReading, type ProofReading, readFormat } from "./formats/reading.ts";
import { recogniseInputs, recogniseProof } from "./formats/recognise.ts";
import { readKey, type VerificationKey } from "./key.ts";
import type { Proof } from "./points.ts";
import { readProof } from "./proof.ts";
import { checkInputs } from "./statement.ts";

/** What a file of any tool may be in a request. The commands take a path for a field of this type. */
export const FILE_TYPE: readonly string[] = ["object", "array", "string"];

function fileOf(what: string): z.GlobalMeta {
  return {
    type: FILE_TYPE,
    description: `${what}, as its tool wrote it: the JSON, the text, or the bytes in hex or base64`,
  };
}

export const keyField: z.ZodType<VerificationKey, unknown> = parsedBy(readKey, fileOf("A verification key"));

export const proofField: z.ZodType<Proof, unknown> = parsedBy(readProof, fileOf("A proof"));

/** For `chooseStatement`, which reads the three together. */
export const statementFields = {
  proof: parsedBy<ProofReading[]>(recogniseProof, fileOf("A proof")),
  publicInputs: parsedBy<InputsReading[]>((value) => {
    const readings = recogniseInputs(value);
    // Where no choice would mend it, a fault is found here, so that the error's details name the field.
    const isAtFault = ({ values }: InputsReading): boolean => values.some((it) => it < 0n || it >= FIELD_ORDER);
    if (readings.every(isAtFault)) checkInputs((readings[0] as InputsReading).values);
    return readings;
  }, fileOf("The list of public inputs, unless the proof's file has it")).optional(),
  format: parsedBy<Format, Format>(readFormat, {
    type: "string",
    enum: [...FORMATS],
    description: "The tool to assume for a file that can be read in two ways",
  }).optional(),
};

import type { z } from "zod";
import { parsedBy } from "../schema.ts";
import { readKey, type VerificationKey } from "./key.ts";
import { type Proof, readProof, readPublicInputs } from "./proof.ts";

export const keyField: z.ZodType<VerificationKey, unknown> = parsedBy(readKey, {
  type: "object",
  description: "A verification key, as snarkjs writes it",
});

export const proofField: z.ZodType<Proof, unknown> = parsedBy(readProof, {
  type: "object",
  description: "A proof, as snarkjs writes it",
});

export const publicInputsField: z.ZodType<bigint[], readonly (string | number | bigint)[]> = parsedBy(
  readPublicInputs,
  {
    type: "array",
    items: { type: ["string", "integer"] },
    description: "The public inputs, in decimal or 0x-hex, each below the field order",
  },
);

import { z } from "zod";
import { type ProofVerdict, verdictSchema } from "../../sdk/api.ts";
import { failure } from "../../sdk/errors.ts";
import { keyField, proofField, publicInputsField } from "../../sdk/groth16/fields.ts";
import { keyIdOf } from "../../sdk/groth16/key.ts";
import { verifyProof } from "../../sdk/groth16/verify.ts";
import { parseFields } from "../../sdk/schema.ts";
import { MAX_PUBLIC_INPUTS } from "../../sdk/verifier/errors.ts";
import type { Route } from "../http/route.ts";

const input = z.strictObject({ key: keyField, proof: proofField, publicInputs: publicInputsField });

export const verifyRoute: Route = {
  method: "post",
  path: "/v1/proofs/verify",
  operationId: "verifyProof",
  tag: "proofs",
  summary: "Check a proof off chain. One that does not hold gets a 200 with `valid: false`",
  input,
  output: verdictSchema,
  handle({ body }): ProofVerdict {
    const { key, proof, publicInputs } = parseFields(input, body);
    // Each input costs a multiplication on the thread that serves every request.
    if (publicInputs.length > MAX_PUBLIC_INPUTS) {
      const message = `publicInputs: this route takes at most ${MAX_PUBLIC_INPUTS}; \`proofrail verify\` takes more`;
      throw failure("too_many_inputs", message);
    }
    return { ...verifyProof(key, proof, publicInputs), keyId: keyIdOf(key) };
  },
};

import { z } from "zod";
import { type ProofVerdict, verdictSchema } from "../../sdk/client/api.ts";
import { failure } from "../../sdk/errors.ts";
import { diagnoseProof } from "../../sdk/groth16/diagnose.ts";
import { keyField, statementFields } from "../../sdk/groth16/fields.ts";
import { inputCount, keyIdOf } from "../../sdk/groth16/key.ts";
import { chooseStatement, NO_INPUTS, needsInputs } from "../../sdk/groth16/statement.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { MAX_PUBLIC_INPUTS } from "../../sdk/verifier/errors.ts";
import type { Route } from "../http/route.ts";

const input = z.strictObject({ key: keyField, ...statementFields });

export const verifyRoute: Route = {
  method: "post",
  path: "/v1/proofs/verify",
  operationId: "verifyProof",
  tag: "proofs",
  summary: "Check a proof off chain. One that does not hold gets a 200 with `valid: false`",
  input,
  output: verdictSchema,
  handle({ body }): ProofVerdict {
    const { key, ...readings } = parseFields(input, body);
    // Each input costs a multiplication on the thread that serves every request.
    if (inputCount(key) > MAX_PUBLIC_INPUTS) {
      const message = `key: this route takes at most ${MAX_PUBLIC_INPUTS} public inputs; \`proofrail verify\` takes more`;
      throw failure("too_many_inputs", message);
    }
    if (inputCount(key) === 0 && needsInputs(readings.proof)) readings.publicInputs ??= NO_INPUTS;
    return { ...diagnoseProof(key, chooseStatement(readings)), keyId: keyIdOf(key) };
  },
};

import { z } from "zod";
import { type GeneratedVerifiers, verifiersSchema } from "../../sdk/client/api.ts";
import { keyField } from "../../sdk/groth16/fields.ts";
import { inputCount, keyIdOf } from "../../sdk/groth16/key.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { generateVerifiers } from "../../toolchain/verifiers/generate.ts";
import type { Route } from "../http/route.ts";

const input = z.strictObject({ key: keyField });

export const verifiersRoute: Route = {
  method: "post",
  path: "/v1/verifiers",
  operationId: "generateVerifiers",
  tag: "proofs",
  summary: "The files that `proofrail verifier` writes for a key",
  input,
  output: verifiersSchema,
  handle({ body }): GeneratedVerifiers {
    const { key } = parseFields(input, body);
    const files = Object.entries(generateVerifiers(key)).map(([name, content]) => ({
      name,
      base64: Buffer.from(content).toString("base64"),
    }));
    return { keyId: keyIdOf(key), inputCount: inputCount(key), files };
  },
};

import { z } from "zod";
import { failure } from "../../errors.ts";
import { keyField } from "../../groth16/fields.ts";
import { encodeKey, inputCount, keyIdOf, type VerificationKey } from "../../groth16/key.ts";
import { defineAction } from "../../modules/module.ts";
import { parsedBy } from "../../parsing/schema.ts";
import { keyAddress } from "../addresses.ts";
import { MAX_PUBLIC_INPUTS } from "../errors.ts";
import { shortId } from "../fields.ts";
import { keyAccountData } from "../key-account.ts";
import { fetchKey } from "../state.ts";
import { splitUpload } from "../upload.ts";

function withinLimit(key: VerificationKey): VerificationKey {
  if (inputCount(key) <= MAX_PUBLIC_INPUTS) return key;
  const message = `it has ${inputCount(key)} public inputs, and a registered key may have at most ${MAX_PUBLIC_INPUTS}`;
  throw failure("too_many_inputs", message);
}

function summarise(key: VerificationKey): string {
  const count = inputCount(key);
  return `Register the key ${shortId(keyIdOf(key))}, with ${count} public input${count === 1 ? "" : "s"}`;
}

export const register = defineAction({
  description: "Register a verification key. If it is registered already, there is no transaction to send",
  input: () => ({ key: keyField.pipe(parsedBy((key) => withinLimit(key as VerificationKey), {})) as typeof keyField }),
  result: { shape: { keyId: z.string() }, of: ({ key }) => ({ keyId: keyIdOf(key) }) },
  sponsorable: false,

  async evm(chain, { key }) {
    if (await fetchKey(chain, keyIdOf(key))) return [];
    return [{ summary: summarise(key), ...chain.contract("verifier").call("register", encodeKey(key)) }];
  },

  async solana(chain, { from, key }) {
    const keyId = keyIdOf(key);
    if (await fetchKey(chain, keyId)) return [];
    const accounts = { payer: from, storedKey: keyAddress(chain, keyId) };
    const { parts, last } = splitUpload(chain, from, {
      what: "key",
      payload: encodeKey(key),
      finish: (tail, buffer) =>
        chain.program("verifier").instruction("register", { ...accounts, buffer }, { keyId, key: tail }),
    });
    // Reading the key made every check that the program will.
    const unsimulated = parts.length > 0 ? { computeUnits: 130_000 + 1_000 * inputCount(key) } : undefined;
    return [
      ...parts,
      { summary: summarise(key), instructions: [last], unsimulated, creates: [keyAccountData(key).length] },
    ];
  },
});

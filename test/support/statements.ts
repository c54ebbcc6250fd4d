import { randomSalt } from "../../sdk/crypto/field.ts";
import { trapdoorKey } from "./trapdoor.ts";

/** Registers a key, and gives a function that makes the fields of a new `verifier/record` each time. */
export async function statementsOn(client, wallet, inputCount = 1) {
  const { key, prove } = trapdoorKey(inputCount);
  const { keyId } = await client.send(wallet, "verifier/register", { key });
  return (publicInputs = Array.from({ length: inputCount }, () => `${randomSalt()}`), nonce = "") => ({
    keyId,
    proof: prove(publicInputs.map(BigInt), nonce),
    publicInputs,
  });
}

import { failure } from "../../sdk/errors.ts";
import { inputCount, type VerificationKey } from "../../sdk/groth16/key.ts";
import { keyAccountData } from "../../sdk/verifier/key-account.ts";
import { rustVerifier } from "./rust.ts";
import { solidityVerifier } from "./solidity.ts";

/** Each input's point is in the contract's code, which the EVM caps at 24,576 bytes. */
export const MAX_GENERATED_INPUTS = 200;

export const VERIFIER_FILES = {
  solidity: "Groth16Verifier.sol",
  rust: "groth16_verifier.rs",
  account: "key-account.bin",
} as const;

/** By file name. */
export function generateVerifiers(key: VerificationKey): Record<string, string | Uint8Array> {
  const count = inputCount(key);
  if (count > MAX_GENERATED_INPUTS) {
    const limit = `a generated verifier takes at most ${MAX_GENERATED_INPUTS}; hash them into one inside the circuit`;
    throw failure("too_many_inputs", `the key has ${count} public inputs, and ${limit}`);
  }
  return {
    [VERIFIER_FILES.solidity]: solidityVerifier(key),
    [VERIFIER_FILES.rust]: rustVerifier(key),
    [VERIFIER_FILES.account]: keyAccountData(key),
  };
}

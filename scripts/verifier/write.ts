import { join } from "node:path";
import { writeFileAtomically } from "../../relayer/files.ts";
import type { Hex } from "../../sdk/bytes.ts";
import { failure } from "../../sdk/errors.ts";
import { inputCount, keyIdOf, type VerificationKey } from "../../sdk/groth16/key.ts";
import { keyAccountData } from "../../sdk/verifier/key-account.ts";
import { rustVerifier } from "./rust.ts";
import { solidityVerifier } from "./solidity.ts";

/** Each input's point is in the contract's code, which the EVM caps at 24,576 bytes. */
export const MAX_GENERATED_INPUTS = 200;

export interface WrittenVerifiers {
  keyId: Hex;
  inputCount: number;
  files: string[];
}

export function writeVerifiers(key: VerificationKey, outDir: string): WrittenVerifiers {
  const count = inputCount(key);
  if (count > MAX_GENERATED_INPUTS) {
    const limit = `a generated verifier takes at most ${MAX_GENERATED_INPUTS}; hash them into one inside the circuit`;
    throw failure("too_many_inputs", `the key has ${count} public inputs, and ${limit}`);
  }
  const contents = {
    "Groth16Verifier.sol": solidityVerifier(key),
    "groth16_verifier.rs": rustVerifier(key),
    "key-account.bin": keyAccountData(key),
  };
  const files = Object.entries(contents).map(([name, content]) => {
    writeFileAtomically(join(outDir, name), content);
    return join(outDir, name);
  });
  return { keyId: keyIdOf(key), inputCount: count, files };
}

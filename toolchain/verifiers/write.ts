import { join } from "node:path";
import { writeFileAtomically } from "../../host/files.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { inputCount, keyIdOf, type VerificationKey } from "../../sdk/groth16/key.ts";
import { generateVerifiers } from "./generate.ts";

export interface WrittenVerifiers {
  keyId: Hex;
  inputCount: number;
  files: string[];
}

export function writeVerifiers(key: VerificationKey, outDir: string): WrittenVerifiers {
  const files = Object.entries(generateVerifiers(key)).map(([name, content]) => {
    writeFileAtomically(join(outDir, name), content);
    return join(outDir, name);
  });
  return { keyId: keyIdOf(key), inputCount: inputCount(key), files };
}

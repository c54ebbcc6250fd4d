import { dirname, join } from "node:path";
import type { Command } from "commander";
import { readJsonFile } from "../../relayer/files.ts";
import { within } from "../../sdk/errors.ts";
import { inputCount, keyIdOf, readKey } from "../../sdk/groth16/key.ts";
import { readProof, readPublicInputs } from "../../sdk/groth16/proof.ts";
import { verifyProof } from "../../sdk/groth16/verify.ts";
import { addCommand, printResult } from "../output.ts";

export function addVerify(program: Command): void {
  const description =
    "Check a proof: exit 0 if valid, 1 if not, 2 for unusable input. By default the public inputs are in public.json beside the proof";
  addCommand(
    program,
    "verify <key> <proof> [public]",
    description,
    "verify keys/verification_key.json proof/proof.json proof/public.json",
  )
    .summary("Check a proof")
    .action((keyPath: string, proofPath: string, given: string | undefined, options: { json?: boolean }) => {
      const [key, proof] = [readJsonFile(keyPath, readKey), readJsonFile(proofPath, readProof)];
      const publicPath = given ?? join(dirname(proofPath), "public.json");
      const inputs = given === undefined && inputCount(key) === 0 ? [] : readJsonFile(publicPath, readPublicInputs);
      const verdict = within(publicPath, () => verifyProof(key, proof, inputs));
      printResult(options, { ...verdict, keyId: keyIdOf(key) }, [
        verdict.valid ? "valid" : `invalid: ${verdict.reason}`,
      ]);
      if (!verdict.valid) process.exitCode = 1;
    });
}

import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Command } from "commander";
import { failure } from "../../sdk/errors.ts";
import { type Diagnosis, diagnoseProof } from "../../sdk/groth16/diagnose.ts";
import type { Format } from "../../sdk/groth16/formats/reading.ts";
import { recogniseInputs, recogniseProof } from "../../sdk/groth16/formats/recognise.ts";
import { inputCount, keyIdOf } from "../../sdk/groth16/key.ts";
import { chooseStatement, NO_INPUTS, needsInputs } from "../../sdk/groth16/statement.ts";
import { addCommand, printResult } from "../output.ts";
import { formatOption, readKeyFile, readProofFile } from "../proof-files.ts";

export function addVerify(program: Command): void {
  const description =
    "Check a proof of any tool: exit 0 if valid, 1 if not, 2 for unusable input. By default the public inputs are those in the proof's file, or else in public.json beside it";
  addCommand(
    program,
    "verify <key> <proof> [public]",
    description,
    "verify keys/verification_key.json proof/proof.json proof/public.json",
  )
    .summary("Check a proof")
    .addOption(formatOption())
    .action((key: string, proof: string, inputs: string | undefined, options: { json?: boolean; format?: Format }) => {
      const verdict = verifyFiles(key, proof, inputs, options.format);
      const remark = verdict.valid ? verdict.note : verdict.reason;
      printResult(options, verdict, [`${verdict.valid ? "valid" : "invalid"}${remark ? `: ${remark}` : ""}`]);
      if (!verdict.valid) process.exitCode = 1;
    });
}

export function verifyFiles(
  keyPath: string,
  proofPath: string,
  given?: string,
  format?: Format,
): Diagnosis & { keyId: string } {
  const [key, proof] = [readKeyFile(keyPath, format), readProofFile(proofPath, recogniseProof)];
  const isMissing = given === undefined && needsInputs(proof);
  const path = isMissing && inputCount(key) > 0 ? inputsBeside(proofPath) : given;
  const publicInputs = path === undefined ? (isMissing ? NO_INPUTS : undefined) : readProofFile(path, recogniseInputs);
  const places = { proof: proofPath, publicInputs: path ?? proofPath };
  const statement = chooseStatement({ proof, publicInputs, format }, places);
  return { ...diagnoseProof(key, statement, places.publicInputs), keyId: keyIdOf(key) };
}

function inputsBeside(proofPath: string): string {
  const path = join(dirname(proofPath), "public.json");
  if (existsSync(path)) return path;
  throw failure(
    "unreadable_file",
    `${path}: no such file, and ${proofPath} holds no public inputs; name their file after it`,
  );
}

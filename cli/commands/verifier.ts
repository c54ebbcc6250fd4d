import type { Command } from "commander";
import { readJsonFile } from "../../relayer/files.ts";
import { readKey } from "../../sdk/groth16/key.ts";
import { addCommand, printResult } from "../output.ts";

export function addVerifier(program: Command): void {
  addCommand(
    program,
    "verifier <key>",
    "Write a key's verifiers for EVM and Solana",
    "verifier keys/verification_key.json --out verifiers",
  )
    .requiredOption("--out <dir>", "the folder to write")
    .action(async (keyPath: string, options: { out: string; json?: boolean }) => {
      const { writeVerifiers } = await import("../../scripts/verifier/write.ts");
      const written = writeVerifiers(readJsonFile(keyPath, readKey), options.out);
      printResult(options, written, [...written.files.map((file) => `Wrote ${file}`), `Key id ${written.keyId}`]);
    });
}

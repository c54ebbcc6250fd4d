import type { Command } from "commander";
import type { Format } from "../../sdk/groth16/formats/reading.ts";
import { addCommand, printResult } from "../output.ts";
import { formatOption, readKeyFile } from "../proof-files.ts";

export function addVerifier(program: Command): void {
  addCommand(
    program,
    "verifier <key>",
    "Write the verifiers for EVM and Solana, from a key of any tool",
    "verifier keys/verification_key.json --out verifiers",
  )
    .requiredOption("--out <dir>", "the folder to write")
    .addOption(formatOption())
    .action(async (keyPath: string, options: { out: string; json?: boolean; format?: Format }) => {
      const { writeVerifiers } = await import("../../toolchain/verifiers/write.ts");
      const written = writeVerifiers(readKeyFile(keyPath, options.format), options.out);
      printResult(options, written, [...written.files.map((file) => `Wrote ${file}`), `Key id ${written.keyId}`]);
    });
}

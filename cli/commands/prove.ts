import { join } from "node:path";
import type { Command } from "commander";
import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import { ProofrailError, placed } from "../../sdk/errors.ts";
import { addCommand, printResult } from "../output.ts";

export function addProve(program: Command): void {
  addCommand(
    program,
    "prove <dir> <input>",
    "Make a proof, with the folder that `setup` or `import` wrote",
    "prove keys input.json --out proof",
  )
    .requiredOption("--out <dir>", "where to write proof.json and public.json")
    .action(async (dir: string, inputPath: string, options: { out: string; json?: boolean }) => {
      const { readCircuitFolder } = await import("../../host/circuit-folder.ts");
      const { prove, releaseProver } = await import("../../sdk/proving/prove.ts");
      const [circuit, input] = [readCircuitFolder(dir), readJsonFile(inputPath, (json) => json)];
      const { proof, publicInputs } = await prove(circuit, input)
        .catch((error) => {
          throw error instanceof ProofrailError
            ? placed(error.code === "invalid_circuit" ? dir : inputPath, error)
            : error;
        })
        .finally(releaseProver);
      const files = [join(options.out, "proof.json"), join(options.out, "public.json")] as const;
      writeJsonFile(files[0], proof);
      writeJsonFile(files[1], publicInputs);
      printResult(options, { proof, publicInputs, files }, [`Wrote ${files.join(" and ")}`]);
    });
}

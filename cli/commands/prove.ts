import { join } from "node:path";
import type { Command } from "commander";
import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import { chooseProver } from "../../host/provers/choice.ts";
import { ProofrailError, placed } from "../../sdk/errors.ts";
import { addCommand, printResult } from "../output.ts";
import { proofProgress } from "../proof-progress.ts";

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
      const prover = (await chooseProver()).name;
      const [circuit, input] = [readCircuitFolder(dir), readJsonFile(inputPath, (json) => json)];
      const { proof, publicInputs } = await prove(circuit, input, proofProgress())
        .catch((error) => {
          if (!(error instanceof ProofrailError) || error.status >= 500) throw error;
          throw placed(error.code === "invalid_circuit" ? dir : inputPath, error);
        })
        .finally(releaseProver);
      const files = [join(options.out, "proof.json"), join(options.out, "public.json")] as const;
      writeJsonFile(files[0], proof);
      writeJsonFile(files[1], publicInputs);
      printResult(options, { proof, publicInputs, files, prover }, [
        `Wrote ${files.join(" and ")}`,
        `Prover: ${prover}`,
      ]);
    });
}

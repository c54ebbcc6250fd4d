import type { Command } from "commander";
import type { Imported, ImportOptions } from "../../toolchain/keys/import.ts";
import { describeContribution, describePtau } from "../ceremony-lines.ts";
import { addCommand, printProgress, printResult } from "../output.ts";
import { proofProgress } from "../proof-progress.ts";

export function addImport(program: Command): void {
  addCommand(
    program,
    "import <zkey>",
    "Make a key folder from a .zkey and a .wasm file that were made elsewhere",
    "import vote_final.zkey --wasm vote_js/vote.wasm --r1cs vote.r1cs --ptau ppot_0080_14.ptau --out keys/vote",
  )
    .requiredOption("--wasm <file>", "the circuit's witness generator")
    .requiredOption("--out <dir>", "the folder to write; it may be the one that holds the files")
    .option("--r1cs <file>", "the circuit's constraints, to compare with the key's")
    .option("--ptau <file>", "verify the key's ceremony against this Powers of Tau file; needs --r1cs")
    .option("--sym <file>", "the circuit's signals, so that the folder and its errors can name them")
    .option("--input <file>", "a valid input for the trial proof (default: made-up values)")
    .option("--name <name>", "the circuit's name (default: the .wasm file's)")
    .action(async (zkey: string, options: ImportOptions & { out: string; json?: boolean }) => {
      const { importKey } = await import("../../toolchain/keys/import.ts");
      const { releaseProver } = await import("../../sdk/proving/prove.ts");
      const { out: dir } = options;
      const imported = await importKey(zkey, dir, {
        ...options,
        onProgress: printProgress,
        trial: proofProgress(),
      }).finally(releaseProver);
      const { name, constraints, publicSignals, setup, keyId, origin } = imported.manifest;
      printResult(options, { name, constraints, publicSignals, dir, setup, keyId, origin, ptau: imported.ptau }, [
        `Wrote ${dir}: ${name}, ${constraints} constraints, public signals: ${publicSignals.join(", ") || "none"}`,
        origin.proved
          ? "A proof made with the two files verifies."
          : "The sizes of the two files agree, but the circuit refused made-up values. To try a proof, add --input FILE.",
        ...(imported.ptau ? describePtau(imported.ptau) : []),
        ...origin.contributions.map(describeContribution),
        `Key id ${keyId}`,
        ...describeTrust(imported),
      ]);
    });
}

function describeTrust({ manifest: { setup } }: Imported): string[] {
  if (setup === "solo") return ["It lists no contribution, so it is a solo key. Use it locally and on testnets."];
  if (setup === "ceremony")
    return ["The transcript verifies. Compare its hashes with those that the contributors published."];
  return [
    "The transcript was not verified, so these contributions are only what the key claims. --r1cs and --ptau verify it.",
    "Without that, a mainnet takes the key only from a deployer who vouches for it: deploy --trust-key KEY_ID.",
  ];
}

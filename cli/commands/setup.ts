import { type Command, Option } from "commander";
import type { CircuitDescription } from "../../sdk/proving/manifest.ts";
import { powerNeeded, publishedFor } from "../../toolchain/ceremony/ptau/published.ts";
import type { FolderOptions } from "../../toolchain/circuits/folder.ts";
import { describeContribution, describeNextSteps, describePtau } from "../ceremony-lines.ts";
import { addCommand, printProgress, printResult } from "../output.ts";
import { repeated } from "../repeated.ts";

type Options = FolderOptions & { out: string; ptau?: string; json?: boolean };

const LEVELS = [
  "simplify no constraint",
  "remove only constraints that equate signals or constants, as circom does by default",
  "remove linear constraints too (the default)",
];

export function addSetup(program: Command): void {
  const command = addCommand(
    program,
    "setup <circuit>",
    "Compile a .circom file and make its keys",
    "setup circuits/threshold.circom --out keys",
  )
    .requiredOption("--out <dir>", "the folder to write")
    .option("--ptau <file>", "begin a ceremony from this Powers of Tau file, in place of making a solo key")
    .option("--template <call>", "for a file with no main component: a template and its arguments, such as 'Vote(10)'")
    .option("--public <names>", "that template's public inputs, with commas between them", listed)
    .option("--name <name>", "the circuit's name (default: the file's)")
    .option("-l, --include <dir>", "look here too for included files; may be repeated", repeated)
    .option("--force", "discard setup's own keys and contributions in the folder, if they do not fit")
    .action((circuit: string, options: Options) =>
      options.ptau === undefined ? makeSolo(circuit, options) : begin(circuit, options.ptau, options),
    );
  for (const [level, description] of LEVELS.entries()) {
    const others = [0, 1, 2].filter((it) => it !== level).map((it) => `O${it}`);
    command.addOption(new Option(`--O${level}`, description).implies({ optimize: level }).conflicts(others));
  }
}

function listed(value: string, earlier: string[] = []): string[] {
  return [...earlier, ...value.split(/[\s,]+/).filter(Boolean)];
}

async function makeSolo(circuit: string, options: Options): Promise<void> {
  const { setupCircuit } = await import("../../toolchain/keys/setup.ts");
  const manifest = await setupCircuit(circuit, options.out, { ...options, onProgress: printProgress });
  const { keyId, setup } = manifest;
  const { fields, line } = summarize(manifest, options.out);
  const solo = [
    "This is a solo key: whoever relies on it trusts this machine. Use it locally and on testnets.",
    `A ceremony needs Powers of Tau of power ${fields.powerNeeded}: add --ptau ${publishedFor(fields.powerNeeded)}`,
  ];
  printResult(options, { ...fields, setup, keyId }, [
    line,
    `Key id ${keyId}`,
    ...(setup === "solo"
      ? solo
      : [`This is the ${manifest.origin ? "imported" : "ceremony's"} key that was in the folder.`]),
  ]);
}

async function begin(circuit: string, ptauPath: string, options: Options): Promise<void> {
  const { beginCeremony } = await import("../../toolchain/ceremony/begin.ts");
  const { releaseProver } = await import("../../sdk/proving/prove.ts");
  const begun = beginCeremony(circuit, options.out, ptauPath, { ...options, onProgress: printProgress });
  const { plan, ptau, contributions, keyId } = await begun.finally(releaseProver);
  const { fields, line } = summarize(plan, options.out);
  printResult(options, { ...fields, setup: plan.setup, finished: keyId !== undefined, keyId, ptau, contributions }, [
    line,
    `The circuit needs power ${fields.powerNeeded}, or ${fields.powerNeeded + 1} in a file that is not a published one`,
    ...describePtau(ptau),
    ...contributions.map(describeContribution),
    ...(keyId ? [`The ceremony is finished. Key id ${keyId}`] : describeNextSteps(options.out)),
  ]);
}

function summarize(circuit: CircuitDescription, dir: string): { fields: { powerNeeded: number }; line: string } {
  const { name, constraints, publicSignals } = circuit;
  const fields = { name, constraints, publicSignals, powerNeeded: powerNeeded(circuit), dir };
  const line = `Wrote ${dir}: ${constraints} constraints, public signals: ${publicSignals.join(", ") || "none"}`;
  return { fields, line };
}

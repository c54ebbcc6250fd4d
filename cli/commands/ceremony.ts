import type { Command } from "commander";
import { printable } from "../../host/printable.ts";
import type { AuditOptions } from "../../toolchain/ceremony/audit.ts";
import { BEACON_BYTES, BEACON_ITERATIONS, readBeacon } from "../../toolchain/ceremony/beacon.ts";
import type { ContributeOptions } from "../../toolchain/ceremony/contribute.ts";
import { mainOptions } from "../../toolchain/circuits/main-component.ts";
import { describeContribution, describeNextSteps, describePtau } from "../ceremony-lines.ts";
import { addCommand, printProgress, printResult } from "../output.ts";
import { repeated } from "../repeated.ts";

type Options = AuditOptions & { json?: boolean };

const PTAU = "the Powers of Tau file that the ceremony began with (default: where this machine last saw it)";

export function addCeremony(program: Command): void {
  const ceremony = program
    .command("ceremony")
    .description("Make a key that no one machine can forge proofs for, after `setup --ptau`")
    .addHelpText("after", "\nExample:\n  proofrail ceremony contribute keys --name Alice");

  function step(name: string, description: string, flags: string): Command {
    return addCommand(ceremony, `${name} <dir>`, description, `ceremony ${name} keys ${flags}`)
      .option("--ptau <file>", PTAU)
      .option("--circuit <file>", "verify too that the ceremony is for this .circom file")
      .option("-l, --include <dir>", "look here too for its included files; may be repeated", repeated);
  }

  step(
    "contribute",
    "Verify the key so far, add a secret from this machine, and print the hash to publish",
    "--name Alice --ptau ppot_0080_10.ptau",
  )
    .option("--name <name>", "stored in the key, for everyone to read; at most 64 characters")
    .option("--skip-verification", "unsafe: whoever had the folder before could forge proofs despite your contribution")
    .action(runContribute);

  const { least, most } = BEACON_ITERATIONS;
  step("finalize", "Apply a public beacon, verify the ceremony, and write the usable key", "--beacon 0xBLOCK_HASH")
    .requiredOption(
      "--beacon <hex>",
      `${BEACON_BYTES.least} to ${BEACON_BYTES.most} bytes that nobody could know before the last contribution`,
    )
    .option("--iterations <n>", `hash the beacon 2^n times, n from ${least} to ${most}`, `${least}`)
    .action(runFinalize);

  step(
    "verify",
    "Check a ceremony and list its contributions: exit 0 if valid, 1 if not, 2 for unusable input",
    "--ptau ppot_0080_10.ptau --circuit circuits/threshold.circom",
  ).action(runVerify);
}

async function runContribute(dir: string, options: Options & ContributeOptions): Promise<void> {
  const { contribute } = await import("../../toolchain/ceremony/contribute.ts");
  const { releaseProver } = await import("../../sdk/proving/prove.ts");
  const result = await contribute(dir, { ...options, onProgress: printProgress }).finally(releaseProver);
  const against = options.circuit ?? "the folder's own constraints; --circuit FILE compares those with a source";
  printResult(options, result, [
    result.verified
      ? `The key that you were given verifies, for ${against}`
      : "The key that you were given was not verified: whoever had it before could forge proofs despite this contribution. Say so when you publish the hash.",
    `Wrote ${result.file}. Publish this hash of contribution ${result.number}, and look for it in the finished key:`,
    result.hash,
    ...describeNextSteps(dir),
  ]);
}

async function runFinalize(dir: string, options: Options & { beacon: string; iterations: string }): Promise<void> {
  const beacon = readBeacon(options.beacon, options.iterations);
  const { finalize } = await import("../../toolchain/ceremony/finalize.ts");
  const { releaseProver } = await import("../../sdk/proving/prove.ts");
  const result = await finalize(dir, beacon, { ...options, onProgress: printProgress }).finally(releaseProver);
  printResult(options, { ...result, dir }, [
    ...describePtau(result.ptau),
    ...result.contributions.map(describeContribution),
    `Key id ${result.keyId}`,
    `The ceremony verifies, and ${dir} is ready for proofrail prove. Publish it, so that others can verify it.`,
  ]);
}

async function runVerify(dir: string, options: Options): Promise<void> {
  const { verifyCeremony } = await import("../../toolchain/ceremony/verify.ts");
  const { releaseProver } = await import("../../sdk/proving/prove.ts");
  const verdict = await verifyCeremony(dir, { ...options, onProgress: printProgress }).finally(releaseProver);
  if (!verdict.valid) {
    printResult(options, verdict, [`invalid: ${verdict.reason}`]);
    process.exitCode = 1;
    return;
  }
  const origin = options.circuit
    ? `those of ${options.circuit}${verdict.main ? `, with ${printable(mainOptions(verdict.main))}` : ""}`
    : "not compared with a source; --circuit FILE does that";
  printResult(options, verdict, [
    verdict.finished ? "valid" : "valid so far, and not finished",
    `Constraints ${verdict.constraintsHash}: ${origin}`,
    ...describePtau(verdict.ptau),
    ...verdict.contributions.map(describeContribution),
    "Anyone can write any name. Compare the hashes with those that the contributors published.",
    "A contribution protects the key only if its author verified the key first, which this cannot tell.",
    ...(verdict.finished ? [`Key id ${verdict.keyId}`] : describeNextSteps(dir)),
  ]);
}

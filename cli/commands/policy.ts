import type { Command } from "commander";
import { addCommand } from "../output.ts";
import { LOCAL_RELAYER } from "../relayer-options.ts";
import { SIGNER_MANIFEST, SIGNER_NODE } from "../signing-key.ts";

const work = () => import("../policy.ts");
const SAMPLE = "examples/policy/loan.json";
const DOMAIN = ["--domain <name>", "the verifier off chain, as the prover knows it"] as const;
const CHALLENGE = ["--challenge <text>", "that verifier's, new for each proof"] as const;

export function addPolicy(program: Command): void {
  const parent = program
    .command("policy")
    .description("Turn a rule in JSON into a circuit, its keys and both verifiers")
    .addHelpText("after", `\nExample:\n  proofrail policy explain ${SAMPLE}`);
  const withIssuers = (command: Command): Command =>
    command
      .option("--network <name>", "where the request is, or the issuer of the policy's credential")
      .option("--url <url>", "the relayer that names that network", LOCAL_RELAYER)
      .option(...SIGNER_NODE)
      .option(...SIGNER_MANIFEST);

  addCommand(
    parent,
    "validate <file>",
    "List every fault. Exits 1 if there is one",
    `policy validate ${SAMPLE}`,
  ).action(async (file, options) => (await work()).validate(file, options));
  addCommand(parent, "explain <file>", "Say in words what a policy proves", `policy explain ${SAMPLE}`).action(
    async (file, options) => (await work()).explain(file, options),
  );
  addCommand(
    parent,
    "compile <file>",
    "Make its circuit, a solo key and both verifiers",
    `policy compile ${SAMPLE} --out loan`,
  )
    .requiredOption("--out <dir>", "the folder to write")
    .option("--force", "discard keys in the folder that are of another policy")
    .action(async (file, options) => (await work()).compile(file, options));
  const proving =
    "policy prove loan --inputs examples/policy/inputs.json --domain bank.example --challenge a1b2 --out proof.json";
  withIssuers(
    addCommand(parent, "prove <dir>", "Prove it on this machine, with the folder that `compile` wrote", proving),
  )
    .requiredOption("--out <file>", "where to write the proof")
    .option(...DOMAIN)
    .option(...CHALLENGE)
    .option("--request-id <id>", "in place of those two: a request at the gate")
    .option("--account <address>", "the account that is to pass it")
    .option("--inputs <file>", "the static inputs: a JSON file, or the JSON itself")
    .option("--credential <file>", "for a policy with a credential")
    .option("--key <file>", "its holder's")
    .action(async (dir, options) => (await work()).prove(dir, options));
  const verifying = "policy verify loan proof.json --domain bank.example --challenge a1b2";
  withIssuers(addCommand(parent, "verify <dir> <proof>", "Check a proof. Exits 1 unless it is valid", verifying))
    .requiredOption(...DOMAIN)
    .requiredOption(...CHALLENGE)
    .action(async (dir, proof, options) => (await work()).verify(dir, proof, options));
}

import type { Command } from "commander";
import { addCommand } from "../output.ts";
import { RELAYER_URL } from "../relayer-options.ts";
import { SIGNER_MANIFEST, SIGNER_NODE, withPassword, withSigningKey } from "../signing-key.ts";

const ROLES = {
  issuer: () => import("../credential/issuer.ts"),
  holder: () => import("../credential/holder.ts"),
  verifier: () => import("../credential/verifier.ts"),
  anyone: () => import("../credential/key.ts"),
};
type Role = keyof typeof ROLES;
type Work = (...args: unknown[]) => Promise<void>;

const NETWORK = ["--network <name>", "such as evm-local or solana-local"] as const;
const CLAIMS = ["--claims <file>", "a JSON file, or the JSON itself"] as const;

export function addCredential(program: Command): void {
  const parent = program
    .command("credential")
    .description("Issue credentials, prove facts about them, and verify them")
    .addHelpText("after", "\nExample:\n  proofrail credential key alice.json");

  /** Its work is the function of its name, in its role's file. */
  function add(role: Role, usage: string, description: string, example: string): Command {
    const [name = ""] = usage.split(" ");
    const command = addCommand(parent, usage, description, `credential ${name} ${example}`);
    if (role !== "anyone") command.option(...RELAYER_URL);
    return command.action(async (...args) =>
      ((await ROLES[role]()) as Record<string, unknown> as Record<string, Work>)[name]?.(...args),
    );
  }
  const signed = (role: "issuer" | "holder", usage: string, description: string, example: string): Command =>
    withPassword(
      add(role, usage, description, `${example} --key ${role}.json`.trim()).requiredOption(
        "--key <file>",
        `the ${role}'s: a file from proofrail credential key, a keystore, or env:NAME`,
      ),
    );
  const onChain = (command: Command): Command => command.option(...SIGNER_NODE).option(...SIGNER_MANIFEST);
  const withWallet = (command: Command): Command => withSigningKey(onChain(command).requiredOption(...NETWORK));
  const WALLET = "--network evm-local --key-file wallet.key";

  withPassword(
    add(
      "anyone",
      "key <file>",
      "Make an issuer's or a holder's key, unless the file is there, and show it",
      "alice.json",
    ),
  );

  withWallet(signed("issuer", "register", "Let the key sign credentials as the wallet's account", WALLET));
  signed("issuer", "define <template>", "Publish a template, from a JSON file", "template.json");
  signed("issuer", "inbox", "List the applications that wait", "").option("--all", "and those that are decided");
  signed(
    "issuer",
    "issue <application-id>",
    "Sign the credential that an application asks for",
    "APPLICATION_ID",
  ).option(...CLAIMS);
  signed(
    "issuer",
    "reject <application-id>",
    "Turn an application down",
    'APPLICATION_ID --reason "No such address"',
  ).requiredOption("--reason <text>", "for the holder");
  withWallet(add("issuer", "revoke <serials...>", "Revoke up to 64 credentials, on one network", `SERIAL ${WALLET}`));

  signed("holder", "apply <template-id>", "Apply for a credential", "TEMPLATE_ID --claims claims.json").option(
    ...CLAIMS,
  );
  signed(
    "holder",
    "download <application-id>",
    "Save your credential",
    "APPLICATION_ID --out credential.json",
  ).requiredOption("--out <file>", "where to save it");
  signed(
    "holder",
    "share <application-id>",
    "Let one verifier read the whole credential",
    "APPLICATION_ID --with key:ID",
  )
    .requiredOption("--with <verifier>", "as its challenges name it")
    .option("--days <count>", "for how long", "30")
    .option("--end", "stop sharing it instead");
  signed("holder", "erase <application-id>", "Have the relayer forget your claims and credential", "APPLICATION_ID");
  const proving = "credential.json --network evm-local --request-id REQUEST_ID --account ADDRESS --out answer.json";
  onChain(signed("holder", "prove <credential>", "Answer a request on chain, or a challenge, on this machine", proving))
    .requiredOption("--out <file>", "for tx credential/submit --answer, or for credential verify --proof")
    .option(...NETWORK)
    .option("--request-id <id>", "a request on that network")
    .option("--account <address>", "the one that is to pass it")
    .option("--challenge <file>", "in place of those three: a verifier's")
    .option("--domain <name>", "with --challenge: who you know that verifier to be");

  add(
    "verifier",
    "challenge",
    "Make a challenge for a holder",
    "--domain bank.example --request request.json --out challenge.json",
  )
    .requiredOption("--domain <name>", "who you are, as holders know you")
    .requiredOption("--out <file>", "where to save it")
    .option("--request <file>", "what to prove, as JSON; without it, the challenge is for a presentation");
  add(
    "verifier",
    "verify",
    "Verify one thing. Exits 1 unless it is valid",
    "--proof proof.json --challenge challenge.json",
  )
    .option("--proof <file>", "an answer to a challenge")
    .option("--presentation <file>", "JSON or a JWT")
    .option("--credential <file>", "JSON or a JWT")
    .option("--credential-id <id>", "of one that is shared with you")
    .option("--challenge <file>", "for a proof or a presentation: the one that you made for it");
}

import { type Command, Option } from "commander";
import { addCommand } from "../output.ts";
import { RELAYER_URL } from "../relayer-options.ts";
import type { ChainOptions } from "../rollup/accounts.ts";
import type { PaymentOptions, pay } from "../rollup/payments.ts";
import { SIGNER_MANIFEST, SIGNER_NODE, withSigningKey } from "../signing-key.ts";

const NODE = "--manifest .proofrail/deployments/evm-local.json --rpc-url http://127.0.0.1:8545";

export function addRollup(program: Command): void {
  const rollup = program
    .command("rollup")
    .description("Pay in a rollup, or get out of one with nothing but a node")
    .addHelpText("after", `\nExample:\n  proofrail rollup rebuild ROLLUP_ID ${NODE}`);

  function throughRelayer(name: Parameters<typeof pay>[0], description: string, flags = ""): Command {
    const hasAmount = name !== "replace-key";
    const example = `rollup ${name} ROLLUP_ID --network evm-local ${hasAmount ? "--amount 1000000 " : ""}${flags}--key-file wallet.key`;
    const command = addCommand(rollup, `${name} <rollup-id>`, description, example);
    if (hasAmount) command.requiredOption("--amount <amount>", "in the token's base units");
    return withSigningKey(command)
      .requiredOption("--network <name>", "such as evm-local or solana-local")
      .option(...RELAYER_URL)
      .option(...SIGNER_NODE)
      .option(...SIGNER_MANIFEST)
      .action(async (id: string, options: PaymentOptions) =>
        (await import("../rollup/payments.ts")).pay(name, id, options),
      );
  }
  const signed = (command: Command): Command =>
    command
      .option("--fee <amount>", "for the operator", "0")
      .option("--nonce <number>", "sign with this one (default: that of a try which failed, or else the next)")
      .option("--accept-unfinalized", "also pay an account that a reorg could still give to another")
      .option("--wait", "until the node shows it as final");
  throughRelayer("deposit", "Deposit, and the first time open the wallet's account")
    .option("--key-id <id>", "a circuit's key that you trust with the deposit (default: the manifest's)")
    .option("--depth <number>", "that circuit's depth (default: 20)")
    .option("--max-entry-fee <amount>", "in wei or lamports (default: 0.01 ETH or 0.002 SOL)");
  throughRelayer("replace-key", "Give the account a new key, kept on this machine, and void what the old one signed");
  signed(throughRelayer("transfer", "Sign a transfer, and give it to the sequencer", "--to ADDRESS ")).requiredOption(
    "--to <address>",
    "an owner with an account in the rollup",
  );
  signed(throughRelayer("withdraw", "Sign a withdrawal, which `tx rollup/claim` then pays out")).option(
    "--to <address>",
    "an owner with an account in the rollup (default: the sender)",
  );

  const fromChain = (name: "rebuild" | "leave", description: string, flags = ""): Command =>
    addCommand(rollup, `${name} <rollup-id>`, description, `rollup ${name} ROLLUP_ID ${NODE}${flags}`)
      .requiredOption("--manifest <file>", "the deployment's")
      .requiredOption("--rpc-url <url>", "a node, with the chain's history or what a snapshot lacks of it")
      .option("--snapshot <file>", "start from one that `rebuild --save` wrote; it is checked against the root")
      .addOption(new Option("--from-relayer <url>", "take a snapshot from a relayer's index").conflicts("snapshot"));
  fromChain("rebuild", "Recover every balance from the chain alone")
    .option("--save <file>", "write a snapshot")
    .action(async (id: string, options: ChainOptions) => (await import("../rollup/accounts.ts")).rebuild(id, options));
  const leave = fromChain(
    "leave",
    "Take the next step towards getting everything back, without the sequencer",
    " --key-file wallet.key",
  );
  withSigningKey(leave)
    .option("--freeze", "if the deadline has passed, freeze the rollup, for everyone and for good")
    .action(async (id: string, options: ChainOptions) => (await import("../rollup/leave.ts")).leave(id, options));
}

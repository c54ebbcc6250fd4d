import { type Command, Option } from "commander";
import type { SentTransaction } from "../../sdk/chains/send.ts";
import { failure } from "../../sdk/errors.ts";
import type { ActionName } from "../../sdk/modules/list.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import type { NetworkOptions } from "../field-options.ts";
import { addCommand, printProgress, printResult } from "../output.ts";
import { describeSentBy } from "../sent.ts";
import { type KeyOptions, SIGNER_MANIFEST, SIGNER_NODE, signingKeyOf, withSigningKey } from "../signing-key.ts";

type Sent = { transactions: SentTransaction[] } & Record<string, unknown>;

interface Options extends NetworkOptions, KeyOptions {
  from?: string;
  relay?: boolean;
}

/** @param words Of the command line. The actions are loaded only if it has this command. */
export async function addTx(program: Command, words: readonly string[]): Promise<void> {
  const example = "tx verifier/register --network evm-local --key verification_key.json --key-file wallet.key";
  const tx = program
    .command("tx")
    .description("Prepare an action through a relayer, and with a key also sign and send it");
  tx.addHelpText("after", `\nExample:\n  proofrail ${example}`);
  if (!words.includes("tx")) return;
  const [{ actions }, { anyAddress }, { addFieldOptions, exampleOf }] = await Promise.all([
    import("../offered.ts").then(({ offeredTo }) => offeredTo("tx", words)),
    import("../../sdk/modules/module.ts"),
    import("../field-options.ts"),
  ]);
  for (const [name, action] of actions) {
    const shape = action.input(anyAddress);
    const command = addCommand(
      tx,
      name,
      action.description,
      (it) => `tx ${name} ${exampleOf(it)} --key-file wallet.key`,
    )
      .option("--from <address>", "only prepare, for this sender, and print the unsigned transactions")
      .option(...SIGNER_NODE)
      .option(...SIGNER_MANIFEST);
    withSigningKey(command);
    if (action.sponsorable)
      command.addOption(new Option("--relay", "have the relayer pay, and wait for its job").conflicts("from"));
    const readFields = addFieldOptions(command, shape);
    const isSigned = action.sponsorable && action.sponsorable.by === "signature";
    command.action((options: Options) =>
      options.relay
        ? relay(name as ActionName, readFields(options), options, isSigned)
        : run(name as ActionName, readFields(options), options),
    );
  }
}

async function run(name: ActionName, fields: Record<string, unknown>, options: Options): Promise<void> {
  const { from, keyFile, kmsKey } = options;
  if (from !== undefined) {
    if ((keyFile ?? kmsKey) !== undefined)
      throw failure("invalid_request", "give --from to prepare, or --key-file or --kms-key to send, not both");
    const client = (await import("../signer.ts")).clientAt(options, { isChecked: true });
    const prepared = await client.prepare(name, { ...fields, from } as never);
    return printResult(options, prepared, [stringifyJson(prepared, 2)]);
  }

  const key = signingKeyOf(options, "--from to prepare, or else the key to sign with");
  const { client, wallet } = await (await import("../signer.ts")).signerAt(options, key);
  const { transactions, ...result } = (await client.send(wallet, name, fields as never)) as Sent;
  printResult(options, { ...result, transactions }, [
    ...(await describeSentBy(client, options, transactions)),
    ...(transactions.length === 0 ? ["There was nothing to send."] : []),
    ...Object.entries(result).map(([field, value]) => `${field} ${value}`),
  ]);
}

async function relay(
  name: ActionName,
  fields: Record<string, unknown>,
  options: Options,
  isSigned: boolean,
): Promise<void> {
  const { clientAt, signerAt } = await import("../signer.ts");
  const signer = isSigned ? await signerAt(options, signingKeyOf(options)) : undefined;
  const client = signer?.client ?? clientAt(options);
  const request = signer ? await client.authorize(signer.wallet, name, fields as never) : fields;
  const job = await client.relay(name, request as never);
  printProgress(`Waiting for the job ${job.id}`);
  const result = await client.relayer.waitForJob<SentTransaction>(job.id);
  const { hash, block: _, cost, events: __, ...own } = result;
  printResult(options, result, [
    ...(await describeSentBy(client, options, [{ summary: "The relayer sent it", hash, cost }])),
    ...Object.entries(own).map(([field, value]) => `${field} ${value}`),
  ]);
}

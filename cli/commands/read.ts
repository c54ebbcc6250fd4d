import type { Command } from "commander";
import type { ReadName } from "../../sdk/modules/list.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import type { NetworkOptions } from "../field-options.ts";
import { addCommand, printResult } from "../output.ts";

/** @param words Of the command line. The reads are loaded only if it has this command. */
export async function addRead(program: Command, words: readonly string[]): Promise<void> {
  const parent = program.command("read").description("Read a module's state through a relayer");
  parent.addHelpText("after", "\nExample:\n  proofrail read verifier/name --network solana-local --name threshold");
  if (!words.includes("read")) return;
  const [{ reads }, { anyAddress }, { addFieldOptions, exampleOf }, { clientAt }] = await Promise.all([
    import("../offered.ts").then(({ offeredTo }) => offeredTo("read", words)),
    import("../../sdk/modules/module.ts"),
    import("../field-options.ts"),
    import("../signer.ts"),
  ]);
  for (const [name, read] of reads) {
    const shape = read.input(anyAddress);
    const command = addCommand(parent, name, read.description, (it) => `read ${name} ${exampleOf(it)}`);
    if (read.run)
      command
        .option("--rpc-url <url>", "ask this node, and not the relayer")
        .option("--manifest <file>", "the deployment's, for --rpc-url");
    const readFields = addFieldOptions(command, shape);
    command.action(async (options: NetworkOptions) => {
      const answer = await clientAt(options).read(name as ReadName, readFields(options) as never);
      printResult(options, answer, [stringifyJson(answer, 2)]);
    });
  }
}

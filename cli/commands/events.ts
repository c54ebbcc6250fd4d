import type { Command } from "commander";
import { failure, quote } from "../../sdk/errors.ts";
import type { NetworkOptions } from "../field-options.ts";
import { addCommand, printResult } from "../output.ts";
import { RELAYER_URL } from "../relayer-options.ts";

interface Options extends NetworkOptions {
  module?: string;
  name?: string;
  cursor?: string;
  limit?: string;
}

export function addEvents(program: Command): void {
  const example = "events --network evm-local --module verifier --name Recorded keyId=0xKEY_ID";
  addCommand(program, "events", "List a relayer's indexed events, oldest first", example)
    .argument("[field=value...]", "values that the events' fields must have")
    .requiredOption("--network <name>", "such as evm-local or solana-local")
    .option(...RELAYER_URL)
    .option("--module <names>", "only these modules or apps, separated by commas")
    .option("--name <names>", "only these events")
    .option("--limit <count>", "events in the page, at most 500 (default: 50)")
    .option("--cursor <cursor>", "go on after an earlier page")
    .action(async (pairs: string[], options: Options) => {
      const { module, name, cursor, limit } = options;
      const fields: Record<string, string[]> = Object.create(null);
      for (const pair of pairs) {
        const [, field, value = ""] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
        if (!field) throw failure("invalid_request", `expected FIELD=VALUE, got ${quote(pair)}`);
        fields[field] = [...(fields[field] ?? []), value];
      }
      const { clientAt } = await import("../signer.ts");
      const page = await clientAt(options).events({ module, name, fields, cursor, limit });
      // As JSON, an event's text has no character that a terminal would act on.
      const spell = (value: object): string =>
        JSON.stringify(value).replace(/\p{C}/gu, (it) => `\\u{${it.codePointAt(0)?.toString(16)}}`);
      const lines = page.items.map((it) => `${it.block} ${it.hash} ${it.module} ${it.name} ${spell(it.fields)}`);
      printResult(options, page, lines.length > 0 ? lines : [`No such event, up to block ${page.indexedTo}`]);
      if (page.missingBefore !== null) console.error(`The relayer lacks the history before ${page.missingBefore}`);
      if (page.nextCursor && !options.json) console.error(`There are more: add --cursor ${page.nextCursor}`);
    });
}

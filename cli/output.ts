import type { Command } from "commander";
import { stringifyJson } from "../sdk/parsing/json.ts";

/** A subcommand with what every one has: `--json`, and an example in its help. */
export function addCommand(
  parent: Command,
  usage: string,
  description: string,
  example: string | ((command: Command) => string),
): Command {
  return parent
    .command(usage)
    .description(description)
    .option("--json", "print the result as JSON")
    .addHelpText(
      "after",
      ({ command }) => `\nExample:\n  proofrail ${typeof example === "string" ? example : example(command)}`,
    );
}

export function printResult(options: { json?: boolean }, value: unknown, lines: string[]): void {
  console.log(options.json ? stringifyJson(value) : lines.join("\n"));
}

export function printProgress(line: string): void {
  console.error(`${line} ...`);
}

export function formatCost(cost: { units: number; unit: string } | null | undefined): string {
  return cost ? `${cost.units.toLocaleString("en-US")} ${cost.unit}` : "";
}

import type { Figures } from "./figure.ts";

export interface Benchmarks {
  formatVersion: 1;
  machine: string;
  figures: Figures;
}

const number = (value: number): string => value.toLocaleString("en-US");

export function figureTable(figures: Figures): string {
  const header = ["figure", "value", "baseline", "the baseline is"];
  const rows = Object.entries(figures).map(([name, { value, unit, baseline, baselineName = "" }]) => [
    `\`${name}\``,
    `${number(value)} ${unit}`,
    baseline === undefined ? "" : number(baseline),
    baselineName,
  ]);
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column]?.length ?? 0)));
  const line = (cells: string[]): string => `| ${cells.map((cell, i) => cell.padEnd(widths[i] ?? 0)).join(" | ")} |`;
  return [header, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n");
}

export function benchmarksPage({ machine, figures }: Benchmarks): string {
  return `# Benchmarks

\`npm run bench\` measures these on the local chains, and writes this page and [benchmarks.json](benchmarks.json). \`npm run bench -- verify\` measures only the figures whose names start that way, and keeps the others. Gas and compute units are a whole transaction's.

Machine: ${machine}.

${figureTable(figures)}

## Method

${Object.entries(figures)
  .map(([name, { method }]) => `- \`${name}\`: ${method}`)
  .join("\n")}
`;
}

// `npm run error-codes` rewrites docs/errors.md. A module's messages come from its table. The meanings of the other
// codes are written in the page itself, and are kept.
import { readFileSync, writeFileSync } from "node:fs";
import { packagePath } from "../host/paths.ts";
import { COMMON_ERRORS } from "../sdk/errors.ts";
import { modules } from "../sdk/modules/list.ts";
import type { BuildErrorCode } from "../toolchain/programs/tools.ts";

const BUILD_ERRORS: Record<BuildErrorCode, number> = { missing_tool: 500, build_failed: 500, unsupported_code: 500 };

type Row = [code: string, status: number, meaning: string];

function section(title: string, rows: Row[]): string {
  const lines = rows.map(([code, status, meaning]) => `| \`${code}\` | ${status} | ${meaning} |`);
  return [`## ${title}\n`, "| code | status | meaning |", "| --- | --- | --- |", ...lines.sort(), ""].join("\n");
}

/** The page, with its tables brought up to date. */
export function errorPage(page: string): string {
  const meaningOf = (code: string): string =>
    new RegExp(`^\\| \`${code}\` *\\| \\d+ *\\|(.*)\\|$`, "m").exec(page)?.[1]?.trim() ?? "";
  const written = (statuses: Record<string, number>): Row[] =>
    Object.entries(statuses).map(([code, status]) => [code, status, meaningOf(code)]);
  const ofModules = Object.entries(modules)
    .filter(([, { errors }]) => Object.keys(errors).length > 0)
    .map(([name, { errors }]) =>
      section(
        name,
        Object.entries(errors).map(([code, error]): Row => [code, ...error]),
      ),
    );
  const [opening] = page.split(/\n(?=## )/);
  const sections = [section("Common", written(COMMON_ERRORS)), ...ofModules];
  return [opening, ...sections, section("Building programs", written(BUILD_ERRORS))].join("\n");
}

if (process.argv[1] === packagePath("scripts/error-codes.ts")) {
  const path = packagePath("docs/errors.md");
  const page = errorPage(readFileSync(path, "utf8"));
  writeFileSync(path, page);
  for (const [, code] of page.matchAll(/^\| `(\w+)` \| \d+ \| {2}\|$/gm))
    console.error(`docs/errors.md: write what ${code} means`);
}

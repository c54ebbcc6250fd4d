// All that a program can be written against, as lines. A later version may add lines, and must keep each recorded one.
import { readFileSync } from "node:fs";
import { Interface } from "ethers";
import { buildProgram } from "../../cli/program.ts";
import { packagePath } from "../../host/paths.ts";
import { COMMON_ERRORS } from "../../sdk/errors.ts";
import * as sdk from "../../sdk/index.ts";
import { modules } from "../../sdk/modules/list.ts";

const PROSE = ["description", "summary", "examples", "tags", "info", "servers"];

const withoutDocs = (value) => JSON.stringify(value, (key, it) => (key === "docs" ? undefined : it));

export const abiLines = (abi): string[] => new Interface(abi).format();

export function idlLines({ instructions, accounts, events, errors, types }): string[] {
  return [instructions, accounts, events, errors.map(({ code, name }) => [code, name]), types].flat().map(withoutDocs);
}

/** A line for each leaf. What a request must have is one line, since to require more is a break. */
export function openApiLines(value, path = []): string[] {
  if (typeof value !== "object" || value === null) return [`${path.join(" ")} = ${value}`];
  const isSchema = path.at(-1) !== "properties";
  const required = path.includes("requestBody") && value.properties ? [`requires ${value.required?.toSorted()}`] : [];
  const needed = value.operationId
    ? [`needs ${value.parameters?.filter((it) => it.required).map((it) => it.name)}`]
    : [];
  return [
    ...[...required, ...needed].map((it) => `${path.join(" ")} ${it}`.replace(/undefined$/, "")),
    ...Object.entries(value)
      .filter(([key]) => !(isSchema && PROSE.includes(key)))
      .flatMap(([key, it]) => openApiLines(it, [...path, Array.isArray(value) ? (it?.name ?? "-") : key])),
  ];
}

function commandLines(command, above = ""): string[] {
  const name = `${above} ${command.name()}`.trim();
  const required = command.registeredArguments.filter((it) => it.required).length;
  const mandatory = command.options.filter((it) => it.mandatory).map((it) => it.long);
  return [
    `${name} takes ${required} arguments, and needs ${mandatory.join(" ") || "no flag"}`,
    ...command.options.map(({ long }) => `${name} ${long}`),
    ...command.commands.flatMap((it) => commandLines(it, name)),
  ];
}

function exportLines([name, value]): string[] {
  const methods = Object.getOwnPropertyNames(value?.prototype ?? {}).filter((it) => it !== "constructor");
  const own = typeof value === "function" ? Object.getOwnPropertyNames(value) : [];
  const statics = own.filter((it) => typeof value[it] === "function");
  return [name, ...methods.map((it) => `${name}.${it}`), ...statics.map((it) => `static ${name}.${it}`)];
}

/** Types leave nothing at run time, so they are read from the index's `export { … }` lists. */
function typeLines(): string[] {
  const lists = readFileSync(packagePath("sdk/index.ts"), "utf8").matchAll(/^export (type )?\{([^}]*)\}/gm);
  return [...lists]
    .flatMap(([, allTypes, list]) => list.split(",").filter((it) => allTypes || /\btype /.test(it)))
    .flatMap((it) => it.match(/\w+(?=\s*$)/) ?? [])
    .map((name) => `type ${name}`);
}

/** The package's import paths, the SDK's exports, methods and types, the error codes, and the commands. */
export async function nameLines(): Promise<string[]> {
  const { exports } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  const codes = [COMMON_ERRORS, ...Object.values(modules).map(({ errors }) => errors)].flatMap(Object.keys);
  return [
    ...Object.keys(exports).map((path) => `import proofrail${path.slice(1)}`),
    ...Object.entries(sdk).flatMap(exportLines),
    ...typeLines(),
    ...[...new Set(codes)].map((code) => `error ${code}`),
    ...commandLines(await buildProgram(["tx", "read"])),
  ];
}

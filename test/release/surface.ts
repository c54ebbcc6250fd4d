// All that a program can be written against, as lines. A later version may add lines, and must keep each.
import { Interface } from "ethers";
import { buildProgram } from "../../cli/program.ts";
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

/** The SDK's exports and methods, the error codes, and the commands. */
export async function nameLines(): Promise<string[]> {
  const methodsOf = (it) => Object.getOwnPropertyNames(it?.prototype ?? {}).filter((name) => name !== "constructor");
  const codes = [COMMON_ERRORS, ...Object.values(modules).map(({ errors }) => errors)].flatMap(Object.keys);
  return [
    ...Object.entries(sdk).flatMap(([name, it]) => [name, ...methodsOf(it).map((method) => `${name}.${method}`)]),
    ...[...new Set(codes)].map((code) => `error ${code}`),
    ...commandLines(await buildProgram(["tx", "read"])),
  ];
}

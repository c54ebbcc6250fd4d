// What makes two sponsored requests the same.
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { keccak } from "../crypto/bytes.ts";
import { failure, quote } from "../errors.ts";
import { stringifyJson } from "../parsing/json.ts";
import type { Fields, Parameters } from "./parameters.ts";
import { wholeProof } from "./proof-places.ts";
import { type Member, typeAt, valueAt } from "./value-type.ts";

/** The paths of all that is in a member, less any proof. */
function plainPaths(member: Member, above: string[] = []): string[][] {
  const [path, type] = [[...above, member[0]], member[1]];
  if (wholeProof(member)) return [];
  return type.kind === "record" ? type.members.flatMap((it) => plainPaths(it, path)) : [path];
}

/**
 * Fields are compared as they were read, so "0x10" and 16 are the same.
 * @param subject Keeps apart the actions, and the contracts that an app has had.
 * @param once Dotted paths. By default: every parameter, and `others`.
 */
export function effectOf(
  subject: string,
  parameters: Parameters,
  once: readonly string[] | undefined,
  others: readonly string[] = [],
): (fields: Fields) => string {
  const all = [...parameters.plain.flatMap((it) => plainPaths(it)), ...others.map((name) => [name])];
  const paths = once?.flatMap((name) => pathsOf(name, parameters, all)) ?? all;
  return (fields) => {
    const values = paths.map((path) => valueAt(fields, path) ?? null);
    return `${subject} ${keccak(utf8ToBytes(stringifyJson(values)))}`;
  };
}

function pathsOf(name: string, { members }: Parameters, all: string[][]): string[][] {
  const path = name.split(".");
  if (!typeAt({ kind: "record", members }, path)) {
    const known = all.filter((it) => typeAt({ kind: "record", members }, it)).map((it) => it.join("."));
    throw failure("invalid_config", `once: there is no field ${quote(name)}; there are ${known.join(", ") || "none"}`);
  }
  const within = all.filter((it) => path.every((part, i) => it[i] === part));
  if (within.length > 0) return within;
  throw failure("invalid_config", `once: ${quote(name)} is a proof, which anyone can vary; name its nullifier`);
}

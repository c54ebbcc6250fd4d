// What makes two sponsored requests the same.
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { keccak } from "../crypto/bytes.ts";
import { failure, quote } from "../errors.ts";
import { isRecord, stringifyJson } from "../parsing/json.ts";
import type { Fields } from "./parameters.ts";
import { partsOfProof, wholeProof } from "./proof-places.ts";
import { type Member, typeAt, valueAt } from "./value-type.ts";

/** Those that are neither a proof nor one of its three points. */
function plainMembers(members: readonly Member[]): Member[] {
  const isPart = (i: number): boolean => [i, i - 1, i - 2].some((at) => at >= 0 && partsOfProof(members.slice(at)));
  return members.filter((it, i) => !isPart(i) && !wholeProof(it));
}

/** Each member with its path, and a record's own members in its place. */
function leavesOf(members: readonly Member[], above: string[] = []): { path: string[]; member: Member }[] {
  return plainMembers(members).flatMap((member) => {
    const [path, type] = [[...above, member[0]], member[1]];
    return type.kind === "record" ? leavesOf(type.members, path) : { path, member };
  });
}

/** A list, an option or an enum can hold proofs too. */
function withoutProofs([name, type]: Member, value: unknown): unknown {
  if (value === undefined || value === null || wholeProof([name, type])) return null;
  if (type.kind === "option") return withoutProofs([name, type.of], value);
  if (type.kind === "list") return (value as unknown[]).map((it) => withoutProofs([name, type.of], it));
  if (!("members" in type) || !isRecord(value)) return value;
  return plainMembers(type.members).map((it) => withoutProofs(it, value[it[0]]));
}

/**
 * Fields are compared as they were read, so "0x10" and 16 are the same.
 * @param subject Keeps apart the actions, and the contracts that an app has had.
 * @param once Dotted paths. By default, all members.
 */
export function effectOf(
  subject: string,
  members: readonly Member[],
  once: readonly string[] | undefined,
): (fields: Fields) => string {
  const all = leavesOf(members);
  const chosen = once?.flatMap((name) => {
    const found = all.filter(({ path }) => `${path.join(".")}.`.startsWith(`${name}.`));
    if (found.length > 0) return found;
    const type = typeAt({ kind: "record", members }, name.split("."));
    if (type && name !== "accounts")
      throw failure("invalid_config", `once: ${quote(name)} is a proof, which anyone can vary; name its nullifier`);
    const known = all.map(({ path }) => path.join(".")).join(", ") || "none";
    throw failure("invalid_config", `once: there is no field ${quote(name)}; there are ${known}`);
  });
  return (fields) => {
    const values = (chosen ?? all).map(({ path, member }) => withoutProofs(member, valueAt(fields, path)));
    return `${subject} ${keccak(utf8ToBytes(stringifyJson(values)))}`;
  };
}

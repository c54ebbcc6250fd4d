import { z } from "zod";
import type { App, Tree } from "../app/description.ts";
import { eventsOfModule } from "../app/events.ts";
import { appModule } from "../app/module.ts";
import type { ValueType } from "../app/value-type.ts";
import { FIELD_ORDER } from "../crypto/field.ts";
import { failure, quote } from "../errors.ts";
import { anyAddress, type Module } from "../modules/module.ts";

type Events = ReturnType<typeof eventsOfModule>;

const isNumber = (type: ValueType): boolean => type.kind === "integer" || (type.kind === "bytes" && type.length === 32);
const listed = (names: Iterable<string>): string => [...names].join(", ") || "none";

/** What each of an event's roles needs of its field. */
const ROLES: Record<"leaf" | "index" | "root" | "by", [fits: (type: ValueType) => boolean, needed: string]> = {
  leaf: [(it) => isNumber(it.kind === "list" ? it.of : it), "a number, 32 bytes, or a list of those"],
  index: [(it) => it.kind === "integer", "a number"],
  root: [isNumber, "a number or 32 bytes"],
  by: [(it) => ["integer", "bytes", "address", "text"].includes(it.kind), "a number, bytes, an address or a text"],
};

function fault(place: string, cause: string): Error {
  return failure("invalid_config", `trees.${place}: ${cause}`);
}

/** Holds an app's trees against its ABI or IDL. Throws `invalid_config`, with the field at fault. */
export function checkTrees(name: string, app: App): void {
  if (!app.trees) return;
  const module = appModule(name, app);
  const events = eventsOfModule(module, app.abi ? "evm" : "solana");
  for (const [key, tree] of Object.entries(app.trees)) {
    if (!/^[a-z][a-z\d-]{0,39}$/i.test(key))
      throw fault(quote(key), "a tree's name must be at most 40 letters, digits and dashes, from a letter on");
    checkShape(key, tree);
    checkEvents(key, tree, events);
    for (const reading of ["current", "size"] as const) checkReading(key, tree, reading, module);
  }
}

function checkShape(key: string, { kind, depth, zero, current, size }: Tree): void {
  if (kind === "imt" && depth === undefined) throw fault(`${key}.depth`, "is required for an IMT");
  if (kind === "lean-imt" && depth !== undefined)
    throw fault(`${key}.depth`, "a LeanIMT grows, and has no fixed depth");
  if (kind === "lean-imt" && zero !== undefined) throw fault(`${key}.zero`, "a LeanIMT's emptied leaf is always 0");
  if (BigInt(zero ?? 0) >= FIELD_ORDER) throw fault(`${key}.zero`, "is at or above the field order");
  if (size && !current) throw fault(`${key}.size`, "needs current beside it");
}

function checkEvents(key: string, tree: Tree, events: Events): void {
  for (const [i, entry] of tree.events.entries()) {
    const [place, fields] = [`${key}.events.${i}`, events.get(entry.event)];
    if (!fields)
      throw fault(`${place}.event`, `there is no event ${quote(entry.event)}; there are ${listed(events.keys())}`);
    if (entry.leaf === undefined && entry.index === undefined) throw fault(place, "needs a leaf, an index or both");
    for (const [role, [fits, needed]] of Object.entries(ROLES)) {
      const [field, at] = role === "by" ? [tree.by, `${key}.by`] : [entry[role as "leaf"], `${place}.${role}`];
      if (field === undefined) continue;
      const type = fields.get(field);
      if (!type) throw fault(at, `${entry.event} has no field ${quote(field)}; it has ${listed(fields.keys())}`);
      if (!fits(type)) throw fault(at, `the field ${quote(field)} of ${entry.event} must be ${needed}`);
    }
  }
}

function checkReading(key: string, tree: Tree, which: "current" | "size", { reads }: Module): void {
  const [reading, place] = [tree[which], `${key}.${which}`];
  if (!reading) return;
  const read = Object.hasOwn(reads, reading.read) ? reads[reading.read] : undefined;
  if (!read)
    throw fault(`${place}.read`, `there is no read ${quote(reading.read)}; there are ${listed(Object.keys(reads))}`);
  const [inputs, outputs] = [read.input(anyAddress), Object.keys((read.output as z.ZodObject).shape)];
  if (!outputs.includes(reading.field))
    throw fault(`${place}.field`, `${reading.read} has no field ${quote(reading.field)}; it has ${listed(outputs)}`);
  if (tree.by !== undefined && !Object.hasOwn(inputs, tree.by))
    throw fault(`${place}.read`, `${reading.read} must take ${tree.by}, and takes ${listed(Object.keys(inputs))}`);
  const needed = Object.entries(inputs).find(([name, it]) => name !== tree.by && !z.safeParse(it, undefined).success);
  if (needed) throw fault(`${place}.read`, `${reading.read} needs ${needed[0]}, which a tree cannot give`);
}

// One filter of events, for the route, the WebSocket and webhooks.
import { readValue } from "../../sdk/app/read-value.ts";
import type { ValueType } from "../../sdk/app/value-type.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import type { ChainEvent } from "../../sdk/chains/transactions.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import { failure, ProofrailError, quote, within } from "../../sdk/errors.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import { type EventType, typesAt } from "./catalogue.ts";

const PREFIX = "fields.";
const MAX_FIELDS = 8;
const MAX_VALUES = 20;

/**
 * An event must have one of the listed values for each key: `module`, `name`, and `fields.PATH`. A field's values are
 * spelt as events spell them. A webhook stores this.
 */
export type EventFilter = Partial<Record<string, string[]>>;

/** By path, the values as the caller gave them. */
export type GivenFields = Map<string, unknown[]>;

export function fieldsOf(filter: EventFilter): [path: string, values: string[]][] {
  const entries = Object.entries(filter).filter(([key]) => key.startsWith(PREFIX));
  return entries.map(([key, values = []]) => [key.slice(PREFIX.length), values]);
}

/** Takes a request's own parameters apart from the event's fields, which are all the others. */
export function splitFields(request: object, ownNames: string[]): { own: object; fields: GivenFields } {
  const [entries, fields] = [Object.entries(request), new Map<string, unknown[]>()];
  const add = (path: string, value: unknown): unknown => fields.set(path, [fields.get(path) ?? [], value].flat());
  for (const [key, value] of entries.filter(([key]) => !ownNames.includes(key))) {
    if (key === "fields" && isRecord(value)) for (const entry of Object.entries(value)) add(...entry);
    else add(key.startsWith(PREFIX) ? key.slice(PREFIX.length) : key, value);
  }
  return { own: Object.fromEntries(entries.filter(([key]) => ownNames.includes(key))), fields };
}

const listed = (names: string[]): string => [...new Set(names)].join(", ") || "none";

export function checkModule(known: string[], name: string): string {
  if (known.includes(name)) return name;
  throw failure("invalid_request", `there is no ${quote(name)}; there are ${listed(known)}`);
}

/** Gives the filter, and the types of event that can pass it. Throws for whatever no event could match. */
export function readEventFilter(
  all: EventType[],
  { module, name }: { module?: string[]; name?: string[] },
  given: GivenFields,
): { filter: EventFilter; types: EventType[] } {
  const ofModules = all.filter((it) => !module || module.includes(it.module));
  const unknown = name?.find((it) => !ofModules.some((type) => type.name === it));
  if (unknown !== undefined) {
    const hint = ofModules.some((it) => typesAt(it, "name").length > 0) ? ". For the field, write fields.name" : "";
    const known = listed(ofModules.map((it) => it.name));
    throw failure("invalid_request", `name: there is no event ${quote(unknown)}; there are ${known}${hint}`);
  }
  if (given.size > MAX_FIELDS) throw failure("invalid_request", `at most ${MAX_FIELDS} fields may be given`);

  let types = ofModules.filter((it) => !name || name.includes(it.name));
  for (const path of given.keys()) {
    const known = listed(types.flatMap((it) => it.fields.map(([key]) => key)));
    types = types.filter((it) => typesAt(it, path).length > 0);
    if (types.length === 0)
      throw failure("invalid_request", `unknown field ${quote(path)}; those events have ${known}`);
  }
  const filter: EventFilter = { ...(module && { module }), ...(name && { name }) };
  for (const [path, values] of given) filter[PREFIX + path] = within(path, () => readValues(types, path, values));
  return { filter, types };
}

/** Events may give one name to fields of different types. A value must fit one of them. */
function readValues(events: EventType[], path: string, given: unknown[]): string[] {
  const types = events.flatMap((event) => typesAt(event, path).map((type) => ({ type, family: event.family })));
  const isText = types.some(({ type }) => type.kind === "text");
  const values = given.flatMap((it) =>
    typeof it === "string" && !isText ? it.split(",").map((part) => part.trim()) : it,
  );
  if (values.length === 0 || values.length > MAX_VALUES)
    throw failure("invalid_request", `expected from 1 to ${MAX_VALUES} values`);
  const distinct = [...new Map(types.map((it) => [JSON.stringify(it), it])).values()];
  const spellings = values.flatMap((value) => {
    let refusal: unknown;
    const found = distinct.flatMap(({ type, family }) => {
      try {
        return spellingsOf(type, value, family);
      } catch (error) {
        if (!(error instanceof ProofrailError)) throw error;
        refusal ??= error;
        return [];
      }
    });
    if (found.length === 0) throw refusal;
    return found;
  });
  return [...new Set(spellings)];
}

function spellingsOf(type: ValueType, value: unknown, family: Family): string[] {
  if (type.kind === "option") {
    if (value === null || value === "null") return ["null"];
    throw failure("invalid_request", `expected null, got ${quote(value)}`);
  }
  if (type.kind === "choice") {
    const plain = type.members.filter(([, it]) => it.kind === "record" && it.members.length === 0).map(([key]) => key);
    if (plain.includes(value as string)) return [value as string];
    throw failure("invalid_request", `expected a variant that has no fields (${listed(plain)}), got ${quote(value)}`);
  }
  const { readAddress } = FAMILIES[family];
  const read = readValue(type, value, (it) => readAddress(typeof it === "string" ? it.replace(/^0X/, "0x") : it));
  // An f32 is stored as the double that it equals.
  return type.kind === "float" ? [`${read}`, `${Math.fround(read as number)}`] : [`${read}`];
}

export function matches(filter: EventFilter, { module, name, fields }: ChainEvent): boolean {
  if (filter.module?.includes(module) === false || filter.name?.includes(name) === false) return false;
  return fieldsOf(filter).every(([path, values]) =>
    valuesAt(fields, path.split(".")).some((it) => values.includes(`${it}`)),
  );
}

function valuesAt(value: unknown, path: string[]): unknown[] {
  if (Array.isArray(value)) return value.flatMap((item) => valuesAt(item, path));
  const [key, ...rest] = path;
  if (key === undefined) return isRecord(value) ? [] : [value];
  return isRecord(value) && Object.hasOwn(value, key) ? valuesAt(value[key], rest) : [];
}

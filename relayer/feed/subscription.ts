import { parse } from "node:querystring";
import { z } from "zod";
import type { ChainEvent } from "../../sdk/chains/transactions.ts";
import { cursorField } from "../../sdk/client/paging.ts";
import { onChainModules } from "../../sdk/modules/list.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import { listField, parseFields } from "../../sdk/parsing/schema.ts";
import { ANONYMOUS } from "../access/caller.ts";
import { eventTypesOf } from "../events/catalogue.ts";
import { checkModule, type EventFilter, fieldsOf, matches, readEventFilter, splitFields } from "../events/filter.ts";
import { findNetwork, type Networks } from "../network.ts";
import { readFilterAddress } from "./addresses.ts";
import { type Entry, JOBS } from "./log.ts";

export interface Subscription {
  from?: { epoch: string; seq: number };
  wants(entry: Entry): boolean;
}

export const cursorOf = (epoch: string, seq: number): string => `${epoch}-${seq}`;

function filter(description: string, read: (value: string) => string): z.ZodOptional<z.ZodType<string[]>> {
  return listField(description, read).optional();
}

export function filtersSchema(networks: Networks) {
  const apps = [...networks.values()].flatMap(({ manifest }) => Object.keys(manifest.apps ?? {}));
  const names = [...Object.keys(onChainModules), ...apps, JOBS];
  return z.strictObject({
    network: filter("Only these networks", (name) => findNetwork(networks, name).manifest.name),
    module: filter("Only these modules or apps", (name) => checkModule(names, name)),
    name: filter("Only events with these names. Any unlisted parameter is a value that a field must have", (it) => it),
    address: filter("Of events, only those that name one of these addresses", readFilterAddress),
    job: filter("Of jobs, only these", (id) => parseFields(z.uuid(), id).toLowerCase()),
  });
}

/** Also has `network`, `address` and `job`. */
export type Filters = EventFilter;

/** Parses a request that has the filters' fields among its own. Those of events are added as `fields.PATH`. */
export function readFilters<Own extends Partial<Record<"network" | "module" | "name", string[]>>>(
  schema: z.ZodType<Own> & { shape: object },
  networks: Networks,
  request: unknown,
): Own {
  if (!isRecord(request)) return parseFields(schema, request);
  const { own, fields } = splitFields(request, Object.keys(schema.shape));
  const given = parseFields(schema, own);
  const followed = [...networks.values()].filter(({ manifest }) => given.network?.includes(manifest.name) !== false);
  const types = followed.flatMap(({ chain }) => eventTypesOf(chain));
  return { ...given, ...readEventFilter(types, given, fields).filter };
}

export function subscriptionSchema(networks: Networks) {
  return filtersSchema(networks).extend({
    cursor: cursorField(/^[\da-f]{12}-\d{1,15}$/).describe("Of the last message taken; by default, start from now"),
  });
}

export function readSubscription(
  schema: ReturnType<typeof subscriptionSchema>,
  networks: Networks,
  query: URLSearchParams,
  caller: string,
): Subscription {
  const { cursor, ...filters } = readFilters(schema, networks, parse(`${query}`));
  const [epoch, seq] = cursor?.split("-") ?? [];
  return {
    from: epoch === undefined ? undefined : { epoch, seq: Number(seq) },
    wants: (entry) => isWanted(entry, filters, caller),
  };
}

export function isWanted(entry: Entry, filters: Filters, caller: string): boolean {
  const { network, module, address, job } = filters;
  const names = (it: string): boolean => entry.addresses.includes(` ${it} `);
  if (network && entry.network !== "" && !network.includes(entry.network)) return false;
  if (entry.module === null) return true;
  if (module && !module.includes(entry.module)) return false;
  if (entry.module !== JOBS) return (!address || address.some(names)) && hasWantedEvent(entry, filters);
  // Anonymous callers cannot be told apart, so each must know its jobs' ids.
  return names(caller) && (job ? job.some(names) : caller !== ANONYMOUS);
}

/** Clients at one position share a page, and so parse each of its entries once. */
const parsed = new WeakMap<Entry, ChainEvent & { type: string }>();

function hasWantedEvent(entry: Entry, filters: Filters): boolean {
  if (!filters.name && fieldsOf(filters).length === 0) return true;
  const message = parsed.get(entry) ?? JSON.parse(entry.message);
  parsed.set(entry, message);
  return ["event", "undone"].includes(message.type) && matches(filters, message);
}

/** An entry's message, with its cursor. */
export function textOf(epoch: string, { seq, message }: Pick<Entry, "seq" | "message">): string {
  return `{"cursor":"${cursorOf(epoch, seq)}",${message.slice(1)}`;
}

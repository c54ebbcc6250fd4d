import { z } from "zod";
import { cursorField } from "../../sdk/client/paging.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { onChainModules } from "../../sdk/modules/list.ts";
import { listField, parseFields } from "../../sdk/parsing/schema.ts";
import { ANONYMOUS } from "../access/caller.ts";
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
  const names = [...Object.keys(onChainModules), JOBS];
  return z.strictObject({
    network: filter("Only these networks", (name) => findNetwork(networks, name).manifest.name),
    module: filter("Only these modules", (name) => {
      if (names.includes(name)) return name;
      throw failure("invalid_request", `there is no ${quote(name)}; there are ${names.join(", ")}`);
    }),
    address: filter("Of events, only those that name one of these addresses", readFilterAddress),
    job: filter("Of jobs, only these", (id) => parseFields(z.uuid(), id).toLowerCase()),
  });
}

export type Filters = z.output<ReturnType<typeof filtersSchema>>;

export function subscriptionSchema(networks: Networks) {
  return filtersSchema(networks).extend({
    cursor: cursorField(/^[\da-f]{12}-\d{1,15}$/).describe("Of the last message taken; by default, start from now"),
  });
}

export function readSubscription(
  schema: ReturnType<typeof subscriptionSchema>,
  query: URLSearchParams,
  caller: string,
): Subscription {
  const fields = Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name).join(",")]));
  const { cursor, ...filters } = parseFields(schema, fields);
  const [epoch, seq] = cursor?.split("-") ?? [];
  return {
    from: epoch === undefined ? undefined : { epoch, seq: Number(seq) },
    wants: (entry) => isWanted(entry, filters, caller),
  };
}

export function isWanted(entry: Entry, { network, module, address, job }: Filters, caller: string): boolean {
  const names = (it: string): boolean => entry.addresses.includes(` ${it} `);
  if (network && entry.network !== "" && !network.includes(entry.network)) return false;
  if (entry.module === null) return true;
  if (module && !module.includes(entry.module)) return false;
  if (entry.module !== JOBS) return !address || address.some(names);
  // Anonymous callers cannot be told apart, so each must know its jobs' ids.
  return names(caller) && (job ? job.some(names) : caller !== ANONYMOUS);
}

/** An entry's message, with its cursor. */
export function textOf(epoch: string, { seq, message }: Pick<Entry, "seq" | "message">): string {
  return `{"cursor":"${cursorOf(epoch, seq)}",${message.slice(1)}`;
}

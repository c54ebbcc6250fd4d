import { z } from "zod";
import { readEvmAddress } from "../../sdk/chains/evm/address.ts";
import { readSolanaAddress } from "../../sdk/chains/solana/address.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { modules } from "../../sdk/modules.ts";
import { cursorField } from "../../sdk/paging.ts";
import { parsedBy, parseFields } from "../../sdk/schema.ts";
import { findNetwork, type Networks } from "../network.ts";
import { type Entry, matchable } from "./log.ts";

const MAX_VALUES = 20;

export interface Subscription {
  from?: { epoch: string; seq: number };
  wants(entry: Entry): boolean;
}

export const cursorOf = (epoch: string, seq: number): string => `${epoch}-${seq}`;

function filter(description: string, read: (value: string) => string): z.ZodOptional<z.ZodType<string[]>> {
  return parsedBy(
    (list) => {
      const values = `${list}`.split(",");
      if (values.length > MAX_VALUES) throw failure("invalid_request", `at most ${MAX_VALUES} may be listed`);
      return values.map(read);
    },
    { type: "string", description: `${description}, separated by commas` },
  ).optional();
}

export function subscriptionSchema(networks: Networks) {
  return z.strictObject({
    cursor: cursorField(/^[\da-f]{12}-\d{1,15}$/).describe("Of the last message taken; by default, start from now"),
    network: filter("Only these networks", (name) => findNetwork(networks, name).manifest.name),
    module: filter("Only these modules", (name) => {
      if (Object.hasOwn(modules, name)) return name;
      throw failure("invalid_request", `there is no ${quote(name)}; there are ${Object.keys(modules).join(", ")}`);
    }),
    address: filter("Only what names one of these addresses", (address) =>
      matchable(address.startsWith("0x") ? readEvmAddress(address) : readSolanaAddress(address)),
    ),
  });
}

export function readSubscription(schema: ReturnType<typeof subscriptionSchema>, query: URLSearchParams): Subscription {
  const fields = Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name).join(",")]));
  const { cursor, network, module, address } = parseFields(schema, fields);
  const [epoch, seq] = cursor?.split("-") ?? [];
  return {
    from: epoch === undefined ? undefined : { epoch, seq: Number(seq) },
    wants(entry) {
      if (network && !network.includes(entry.network)) return false;
      if (entry.module === null) return true;
      if (module && !module.includes(entry.module)) return false;
      return !address || address.some((it) => entry.addresses.includes(` ${it} `));
    },
  };
}

import type { Idl } from "@coral-xyz/anchor";
import { z } from "zod";
import { readSolanaAddress } from "../../chains/solana/address.ts";
import { coderOf } from "../../chains/solana/borsh.ts";
import { flatAccounts } from "../../chains/solana/idl-values.ts";
import { toHex } from "../../crypto/bytes.ts";
import { failure, ProofrailError, quote, within } from "../../errors.ts";
import { parseFields } from "../../parsing/schema.ts";
import type { App } from "../description.ts";
import { byRouteName, checkIdentifier, routeName } from "../names.ts";
import type { AppParts } from "../parts.ts";
import { actionOf } from "./action.ts";
import { readOf } from "./read.ts";
import { membersOf, membersOfType } from "./types.ts";

type Tagged = { name: string; discriminator: number[] };

const tagged = z.looseObject({ name: z.string(), discriminator: z.array(z.int().min(0).max(255)).min(1) });
const idlSchema = z.looseObject({
  instructions: z.array(tagged.extend({ accounts: z.array(z.looseObject({})), args: z.array(z.looseObject({})) })),
  accounts: z.array(tagged).optional(),
  events: z.array(tagged).optional(),
  errors: z.array(z.looseObject({ code: z.int(), name: z.string(), msg: z.string().optional() })).optional(),
});

export function solanaParts(app: string, whole: Idl, { sponsor = {}, accounts = {} }: App): AppParts {
  const { idl, leftOut } = within("idl", () => readablePart(whole));
  const known = [...new Set(whole.instructions.flatMap(flatAccounts).flatMap((it) => (it.signer ? [] : it.key)))];
  const fixed = new Map(Object.entries(accounts));
  for (const [key, address] of fixed) {
    if (!known.includes(key))
      throw failure("invalid_config", `accounts: there is no account ${quote(key)}; there are ${known.join(", ")}`);
    within(`accounts.${key}`, () => readSolanaAddress(address));
  }
  const instructions = named(idl.instructions);
  const actions = instructions.map(([name, instruction]) => {
    const terms = Object.hasOwn(sponsor, name) ? sponsor[name] : undefined;
    return [name, within(`sponsor.${name}`, () => actionOf(app, idl, instruction, fixed, terms))];
  });
  const reads = named(idl.accounts ?? []).map(([path, { name }]) => [path, readOf(app, idl, name, path, fixed)]);
  return {
    errors: (idl.errors ?? []).map(({ name, msg }) => [
      name,
      msg?.replace(/[\s\p{C}]+/gu, " ") ?? `the program refuses it with ${name}`,
    ]),
    readableIdl: idl,
    leftOut,
    actions: Object.fromEntries(actions),
    reads: Object.fromEntries(reads),
    callNames: Object.fromEntries(instructions.map(([route, { name }]) => [name, route])),
  };
}

function readablePart(whole: Idl): { idl: Idl; leftOut: Map<string, string> } {
  parseFields(idlSchema, whole, "invalid_config");
  const { instructions, accounts = [], events = [], errors = [] } = whole;
  const leftOut = new Map<string, string>();
  function isReadable(name: string, read: () => unknown): boolean {
    try {
      within(name, read);
      return true;
    } catch (error) {
      if (!(error instanceof ProofrailError) || error.code !== "unsupported_on_chain") throw error;
      leftOut.set(routeName(name), error.message);
      return false;
    }
  }
  const hasFields = ({ name }: Tagged): boolean => isReadable(name, () => membersOfType(whole, name));
  try {
    for (const { name } of [...instructions, ...instructions.flatMap(flatAccounts), ...accounts, ...events, ...errors])
      checkIdentifier(name);
    const idl = {
      types: [],
      ...whole,
      instructions: instructions.filter(({ name, args }) => isReadable(name, () => membersOf(whole, args))),
      accounts: accounts.filter(hasFields),
      events: events.filter(hasFields),
    };
    coderOf(idl);
    return { idl, leftOut };
  } catch (error) {
    throw error instanceof ProofrailError
      ? error
      : failure("invalid_config", `is malformed: ${(error as Error).message}`);
  }
}

function named<T extends Tagged>(items: T[]): [string, T][] {
  return byRouteName(
    items,
    ({ name }) => name,
    ({ discriminator }) => toHex(Uint8Array.from(discriminator)).slice(2),
  );
}

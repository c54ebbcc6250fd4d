import { Interface } from "ethers";
import { isHashedTopic } from "../chains/evm/abi-values.ts";
import { LOGS_TRUNCATED, UNDECODED_EVENT } from "../chains/transactions.ts";
import type { Family } from "../deployment/manifest.ts";
import type { Module } from "../modules/module.ts";
import { membersOf } from "./evm/values.ts";
import { membersOfType } from "./solana/types.ts";
import type { Member, ValueType } from "./value-type.ts";

const HASH: ValueType = { kind: "bytes", length: 32 };

/** Each event of any module, with the types of its fields. Overloaded events share a name, and so their fields. */
export function eventsOfModule(
  { abi, idl: whole, readableIdl: idl = whole, isApp }: Module,
  family: Family,
): Map<string, Map<string, ValueType>> {
  const events = new Map<string, Map<string, ValueType>>();
  const add = (name: string, members: readonly Member[]): void =>
    void events.set(name, new Map([...(events.get(name) ?? []), ...members]));
  if (family === "evm" && abi)
    new Interface(abi).forEachEvent(({ name, inputs, anonymous }) => {
      const hashed = inputs.map(isHashedTopic);
      if (!anonymous)
        add(
          name,
          membersOf(inputs).map(([field, type], i): Member => [field, hashed[i] ? HASH : type]),
        );
    });
  if (family === "solana" && idl) for (const { name } of idl.events ?? []) add(name, membersOfType(idl, name));
  if (isApp) add(UNDECODED_EVENT, [["event", { kind: "text" }]]);
  if (isApp && family === "solana") add(LOGS_TRUNCATED, []);
  return events;
}

import { type Fragment, getAddress, Interface } from "ethers";
import { failure, type ProofrailError, quote } from "../../errors.ts";
import type { Module } from "../../modules/module.ts";
import { kebabCase } from "../../parsing/spelling.ts";
import { moduleRevert } from "../reverts.ts";
import { type ChainEvent, undecodedEvent } from "../transactions.ts";
import { decodeLog, decodeValues, toFields } from "./abi-values.ts";

export interface EvmCall {
  to: string;
  data: string;
}

export interface EvmLog {
  address: string;
  topics: string[];
  data: string;
}

/** Building one takes milliseconds, and every connection to a chain needs each module's. */
const interfaces = new WeakMap<Module, Interface>();

/** A module's deployed contract: turns names and values into bytes, and back. */
export class EvmContract {
  readonly name: string;
  readonly address: string;
  readonly abi: Interface;
  readonly #module: Module;

  constructor(name: string, module: Module, address: string) {
    this.name = name;
    this.address = getAddress(address);
    this.abi = interfaces.get(module) ?? new Interface(module.abi ?? []);
    interfaces.set(module, this.abi);
    this.#module = module;
  }

  call(name: string, ...args: unknown[]): EvmCall {
    return { to: this.address, data: this.abi.encodeFunctionData(name, args) };
  }

  decodeCall(data: string): { action: string; fields: Record<string, unknown> } | undefined {
    return orUndefined(() => {
      const fragment = this.abi.getFunction(data.slice(0, 10));
      if (!fragment) return undefined;
      const action = this.#module.callNames?.[fragment.selector] ?? kebabCase(fragment.name);
      return { action, fields: fieldsOf(fragment, data) };
    });
  }

  /** Any contract can emit a look-alike, so a log counts only if it comes from this address. */
  decodeEvent({ address, topics: [topic, ...topics], data }: EvmLog): ChainEvent | undefined {
    const event = topic && getAddress(address) === this.address ? this.abi.getEvent(topic) : null;
    if (!event || event.anonymous) return undefined;
    const fields = orUndefined(() => decodeLog(event.inputs, topics, data));
    return fields ? { module: this.name, name: event.name, fields } : undecodedEvent(this.name, event.name);
  }

  decodeRevert(data: string): ProofrailError | undefined {
    return orUndefined(() => {
      const error = this.abi.getError(data.slice(0, 10));
      if (!error) return undefined;
      const details = error.inputs.length === 0 ? undefined : fieldsOf(error, data);
      // What `require` throws.
      if (error.format() === "Error(string)")
        return failure(
          "transaction_failed",
          `the transaction fails with ${quote(Object.values(details ?? {})[0])}`,
          details,
        );
      return moduleRevert(this.#module, error.name, details);
    });
  }
}

/** Decoding what a stranger made may fail, which only means that it is not ours. */
function orUndefined<T>(decode: () => T): T | undefined {
  try {
    return decode();
  } catch {
    return undefined;
  }
}

/** @param data With its selector. */
function fieldsOf({ inputs }: Fragment, data: string): Record<string, unknown> {
  return toFields(inputs, decodeValues(inputs, `0x${data.slice(10)}`));
}

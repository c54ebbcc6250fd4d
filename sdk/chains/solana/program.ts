import type { Idl } from "@coral-xyz/anchor";
import type { IdlInstruction, IdlInstructionAccount } from "@coral-xyz/anchor/dist/cjs/idl.js";
import { PublicKey, TransactionInstruction } from "@solana/web3.js";
import { Buffer } from "buffer";
import { failure, type ProofrailError, quote } from "../../errors.ts";
import type { Module } from "../../modules/module.ts";
import { camelCase, kebabCase, snakeCase } from "../../parsing/spelling.ts";
import { moduleRevert } from "../reverts.ts";
import { type ChainEvent, type ParsedCall, undecodedEvent } from "../transactions.ts";
import { type Coder, checkLength, coderOf } from "./borsh.ts";
import { deriveAddress } from "./derive.ts";
import { flatAccounts, fromBorsh, structFields, toBorsh, type Values } from "./idl-values.ts";

/** What Anchor's `emit_cpi!` puts before an event. The program accepts that instruction only from itself. */
const EVENT_TAG = Buffer.from("e445a52e51cb9a1d", "hex");

const ACCOUNT_NOT_INITIALIZED = 3012;
/** The size of the buffer that Anchor's coder writes in. Little more fits a transaction. */
const MAX_ARGUMENT_BYTES = 1000;

const isTagged = (data: Uint8Array, { discriminator }: { discriminator: number[] }): boolean =>
  discriminator.every((byte, i) => data[i] === byte);

/** A module's deployed program: turns names and values into bytes, and back. */
export class SolanaProgram {
  readonly name: string;
  readonly address: string;
  /** Whether it uses `emit_cpi!`, as all of ours do. */
  readonly emitsByCall: boolean;
  readonly #module: Module;
  readonly #idl: Idl;
  readonly #coder: Coder;
  readonly #eventAuthority: string;

  constructor(name: string, module: Module, address: string) {
    if (!module.idl) throw failure("unsupported_on_chain", `the module ${quote(name)} has no program`);
    this.name = name;
    this.address = address;
    this.emitsByCall =
      !module.isApp || module.idl.instructions.flatMap(flatAccounts).some(({ name }) => name === "event_authority");
    this.#module = module;
    this.#idl = module.idl;
    this.#coder = coderOf(module.readableIdl ?? module.idl);
    this.#eventAuthority = this.derive("__event_authority");
  }

  /** The canonical address for these seeds. A string is a seed's text. */
  derive(...seeds: (string | Uint8Array | PublicKey)[]): string {
    const bytes = seeds.map((seed) => (seed instanceof PublicKey ? seed.toBytes() : Buffer.from(seed)));
    return deriveAddress(this.address, bytes);
  }

  /** Accounts with a fixed address, the event accounts and optional ones may be left out. */
  instruction(name: string, accounts: Record<string, string | undefined>, args: Values = {}): TransactionInstruction {
    const idl = this.#idl;
    const definition = idl.instructions.find((item) => item.name === snakeCase(name));
    if (!definition) throw new Error(`${this.name} has no instruction ${name}`);
    const known: typeof accounts = { eventAuthority: this.#eventAuthority, program: this.address, ...accounts };
    const keys = (definition.accounts as IdlInstructionAccount[]).map((account) => {
      const address = known[camelCase(account.name)] ?? account.address;
      // Anchor reads the program's own id as "none".
      if (!address && account.optional)
        return { pubkey: new PublicKey(this.address), isSigner: false, isWritable: false };
      if (!address) throw new Error(`${name} needs the account ${account.name}`);
      return {
        pubkey: new PublicKey(address),
        isSigner: account.signer === true,
        isWritable: account.writable === true,
      };
    });
    return new TransactionInstruction({
      programId: new PublicKey(this.address),
      keys,
      data: this.data(definition, args),
    });
  }

  data({ name, args }: IdlInstruction, values: Values): Buffer {
    const tooLarge = (): Error =>
      failure("too_large", `the arguments of ${name} have more than ${MAX_ARGUMENT_BYTES} bytes`);
    const [fields, { instruction }] = [toBorsh(this.#idl, args, values), this.#coder];
    try {
      return instruction.encode(name, fields);
    } catch (error) {
      throw error instanceof RangeError ? tooLarge() : error;
    }
  }

  typeOfAccount(data: Uint8Array): string | undefined {
    return (this.#module.readableIdl ?? this.#idl).accounts?.find((it) => isTagged(data, it))?.name;
  }

  discriminator(type: string): Uint8Array {
    return this.#coder.accounts.accountDiscriminator(type);
  }

  decodeAccount<T>(type: string, data: Uint8Array): T {
    const [idl, fields] = [this.#idl, structFields(this.#idl, type)];
    const decode = (): T => fromBorsh(idl, fields, this.#coder.accounts.decode(type, Buffer.from(data))) as T;
    if (!this.#module.isApp) return decode();
    try {
      checkLength(idl, fields, data.subarray(this.discriminator(type).length));
      return decode();
    } catch {
      throw failure("transaction_failed", `a ${type} account does not fit the IDL of ${this.name}`);
    }
  }

  decodeCall(data: Uint8Array, addresses: string[]): Pick<ParsedCall, "action" | "fields" | "accounts"> | undefined {
    const idl = this.#idl;
    try {
      const definition = idl.instructions.find((it) => isTagged(data, it));
      if (!definition) return undefined;
      checkLength(idl, definition.args, data.subarray(definition.discriminator.length));
      const decoded = this.#coder.instruction.decode(Buffer.from(data));
      // Bytes that the fields would not show.
      if (!decoded || !this.#coder.instruction.encode(decoded.name, decoded.data).equals(Buffer.from(data)))
        return undefined;
      const named = flatAccounts(definition);
      const accounts = addresses.map((address, i) => [named[i]?.key ?? `${i}`, address]);
      const fields = fromBorsh(idl, definition.args, decoded.data as Values);
      const action = this.#module.callNames?.[definition.name] ?? kebabCase(definition.name);
      return { action, fields, accounts: Object.fromEntries(accounts) };
    } catch {
      return undefined;
    }
  }

  /** @param data Of an inner instruction to this program, in a transaction that succeeded. */
  decodeEvent(data: Uint8Array): ChainEvent | undefined {
    // A program that makes no such calls may not guard the tag.
    if (!this.emitsByCall || !EVENT_TAG.equals(Buffer.from(data.subarray(0, 8)))) return undefined;
    return this.decodeEventData(data.subarray(8));
  }

  /** @param data That this program is known to have emitted. */
  decodeEventData(data: Uint8Array): ChainEvent | undefined {
    const idl = this.#idl;
    const event = idl.events?.find((it) => isTagged(data, it));
    if (!event) return undefined;
    const { name, discriminator } = event;
    try {
      const fields = structFields(idl, name);
      if (this.#module.isApp) checkLength(idl, fields, data.subarray(discriminator.length));
      const values = this.#coder.events.decode(Buffer.from(data).toString("base64"))?.data;
      return { module: this.name, name, fields: fromBorsh(idl, fields, values) };
    } catch {
      return undecodedEvent(this.name, name);
    }
  }

  /** @param account The one that Anchor blames, if any. */
  decodeRevert(number: number, account = ""): ProofrailError | undefined {
    const [idl, { absentAccounts }] = [this.#idl, this.#module];
    const name =
      number === ACCOUNT_NOT_INITIALIZED
        ? absentAccounts?.[account]
        : idl.errors?.find(({ code }) => code === number)?.name;
    return name === undefined ? undefined : moduleRevert(this.#module, name);
  }
}

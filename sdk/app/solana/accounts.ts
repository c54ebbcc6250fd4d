// Finds the addresses of an instruction's accounts, from what its IDL says of them.
import type { Idl } from "@coral-xyz/anchor";
import type { IdlInstruction, IdlSeed } from "@coral-xyz/anchor/dist/cjs/idl.js";
import bs58 from "bs58";
import type { SolanaChain } from "../../chains/solana/chain.ts";
import { deriveAddress, programDataOf } from "../../chains/solana/derive.ts";
import { type FlatAccount, flatAccounts } from "../../chains/solana/idl-values.ts";
import { failure } from "../../errors.ts";
import { camelCase } from "../../parsing/spelling.ts";
import { valueAt } from "../value-type.ts";
import { seedBytes, seedSource } from "./seeds.ts";
import { membersOfType } from "./types.ts";

const MAX_SEED_BYTES = 32;
/** Where a token account has the fields that programs take as seeds. */
const TOKEN_FIELDS = new Map([
  ["mint", 0],
  ["owner", 32],
]);

export interface Known {
  /** The address that the caller has for an account, or null for none. */
  address(account: FlatAccount): string | null | undefined;
  /** The bytes of the argument at a seed's path. */
  argument(path: string): Uint8Array | undefined;
}

/** The account that a seed's path starts with, and what is left of the path. */
export function accountInSeed(
  all: FlatAccount[],
  { group }: FlatAccount,
  path: string,
): { source: FlatAccount; field: string } | undefined {
  const full = `${group}${path.split(".").map(camelCase).join(".")}.`;
  const source = all.find(({ key }) => full.startsWith(`${key}.`));
  return source && { source, field: full.slice(source.key.length + 1, -1) };
}

export const OWN_ACCOUNTS: readonly string[] = ["event_authority", "program", "program_data"];

/** One that every call has, so that no request names it. */
export function fixedAddress(chain: SolanaChain, app: string, { name, address }: FlatAccount): string | undefined {
  const program = chain.program(app);
  if (address) return address;
  if (name === "event_authority") return program.derive("__event_authority");
  return name === "program" ? program.address : name === "program_data" ? programDataOf(program.address) : undefined;
}

export class AccountFinder {
  readonly accounts: FlatAccount[];
  readonly #chain: SolanaChain;
  readonly #app: string;
  readonly #known: Known;

  constructor(chain: SolanaChain, app: string, instruction: IdlInstruction, known: Known) {
    this.accounts = flatAccounts(instruction);
    this.#chain = chain;
    this.#app = app;
    this.#known = known;
  }

  /** Gives nothing if it cannot be found. @param waiting The accounts that need this one, which it cannot need. */
  async find(account: FlatAccount, waiting: FlatAccount[] = []): Promise<string | undefined> {
    const known = this.#known.address(account);
    if (known !== undefined || waiting.includes(account)) return known ?? undefined;
    const path = [...waiting, account];
    const derived = account.pda && (await this.#derive(account, path));
    if (derived) return derived;
    for (const name of account.relations ?? []) {
      const holder = accountInSeed(this.accounts, account, name)?.source;
      const bytes = holder && (await this.#field(holder, account.name, path));
      if (bytes?.length === 32) return bs58.encode(bytes);
    }
    return account.pda ? undefined : fixedAddress(this.#chain, this.#app, account);
  }

  async #derive(account: FlatAccount, waiting: FlatAccount[]): Promise<string | undefined> {
    const { seeds = [], program } = account.pda ?? {};
    const all = await Promise.all([...seeds, program ?? []].flat().map((seed) => this.#seed(account, seed, waiting)));
    if (!all.every((bytes) => bytes !== undefined)) return undefined;
    if (all.some(({ length }) => length > MAX_SEED_BYTES))
      throw failure("invalid_request", `a seed of the account ${account.key} has more than ${MAX_SEED_BYTES} bytes`);
    const owner = program ? bs58.encode(all.pop() as Uint8Array) : this.#chain.program(this.#app).address;
    return deriveAddress(owner, all);
  }

  async #seed(account: FlatAccount, seed: IdlSeed, waiting: FlatAccount[]): Promise<Uint8Array | undefined> {
    if (seed.kind === "const") return Uint8Array.from(seed.value);
    if (seed.kind === "arg") return this.#known.argument(seed.path);
    const { source, field } = accountInSeed(this.accounts, account, seed.path) ?? {};
    if (source && field) return this.#field(source, field, waiting, seed.account);
    const address = source && (await this.find(source, waiting));
    return address === undefined ? undefined : bs58.decode(address);
  }

  /** From the account's data, as a seed's bytes. */
  async #field(
    holder: FlatAccount,
    path: string,
    waiting: FlatAccount[],
    type?: string,
  ): Promise<Uint8Array | undefined> {
    const address = await this.find(holder, waiting);
    if (address === undefined) return undefined;
    const [account, program] = [await this.#chain.account(address), this.#chain.program(this.#app)];
    if (!account) throw failure("not_found", `the account ${holder.key}, at ${address}, does not exist`);
    const start = type?.endsWith("TokenAccount") ? TOKEN_FIELDS.get(path) : undefined;
    if (start !== undefined) return account.data.subarray(start, start + 32);
    const own = account.owner === program.address ? program.typeOfAccount(account.data) : undefined;
    const source = own && seedSource(membersOfType(this.#chain.modules[this.#app]?.idl as Idl, own), path);
    if (!own || !source) return undefined;
    return seedBytes(source.type, valueAt(program.decodeAccount(own, account.data), source.path));
  }
}

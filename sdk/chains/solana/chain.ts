import { SYSVAR_CLOCK_PUBKEY, type TransactionInstruction } from "@solana/web3.js";
import bs58 from "bs58";
import { Buffer } from "buffer";
import type { Deployment } from "../../deployment/manifest.ts";
import { failure } from "../../errors.ts";
import type { AddressSchema, Modules } from "../../modules/module.ts";
import { parsedBy } from "../../parsing/schema.ts";
import { type Chain, deployedModules, findDeployed, type PerChain, type Steps } from "../chain.ts";
import { FAMILIES } from "../families.ts";
import type { Rpc } from "../rpc.ts";
import type { ParsedTransaction, PreparedSolana, TransactionStatus } from "../transactions.ts";
import { readSolanaAddress } from "./address.ts";
import { parse } from "./parse.ts";
import { prepare } from "./prepare.ts";
import { SolanaProgram } from "./program.ts";
import { status } from "./status.ts";
import { CONFIRMED, submit } from "./submit.ts";

const MAX_ACCOUNTS_A_CALL = 100;

/** One transaction. Its compute budget is added for it. */
export interface SolanaStep {
  summary: string;
  instructions: TransactionInstruction[];
  /** For a step that stands on an earlier one, and so cannot be simulated: its builder checks it and bounds its units. */
  unsimulated?: { computeUnits: number };
  /** The sizes of the accounts that it may make: to count a later step's rent, or a sponsor's, before anything is sent. */
  creates?: number[];
}

export interface SolanaAccount {
  owner: string;
  data: Uint8Array;
}

interface AccountQuery {
  commitment: string;
  dataSlice?: { offset: number; length: number };
}

interface EncodedAccount {
  owner: string;
  data: [base64: string, encoding: string];
}

export class SolanaChain implements Chain {
  readonly deployment: Deployment;
  readonly modules: Modules;
  readonly address: AddressSchema = parsedBy(readSolanaAddress, { type: "string" });
  readonly decimals: number = FAMILIES.solana.coin.decimals;
  readonly rpc: Rpc;
  readonly programs: SolanaProgram[];
  /** A node shows no transaction until it lands. For those submitted here: the last height at which each can. */
  readonly submitted: Map<string, number> = new Map();

  constructor(deployment: Deployment, rpc: Rpc, modules: Modules) {
    this.deployment = deployment;
    this.modules = modules;
    this.rpc = rpc;
    this.programs = deployedModules(deployment, modules).map((it) => new SolanaProgram(it.name, it.module, it.address));
  }

  program(module: string): SolanaProgram {
    return findDeployed(this.deployment, this.programs, module);
  }

  async account(address: string, at: AccountQuery = CONFIRMED): Promise<SolanaAccount | undefined> {
    const options = { ...at, encoding: "base64" };
    const { value } = await this.rpc<{ value: EncodedAccount | null }>("getAccountInfo", address, options);
    return value ? { owner: value.owner, data: Buffer.from(value.data[0], "base64") } : undefined;
  }

  /** An address that someone merely sent lamports to is not the program's, and reads as absent. */
  async load<T>(module: string, type: string, address: string, at?: AccountQuery): Promise<T | undefined> {
    const [program, account] = [this.program(module), await this.account(address, at)];
    return account?.owner === program.address ? program.decodeAccount<T>(type, account.data) : undefined;
  }

  /** As `load`, with the bytes that a later format added from `start` on, if the account has them. */
  async loadExtended<T>(
    module: string,
    type: string,
    address: string,
    start: number,
  ): Promise<{ state: T; extension: Buffer | undefined } | undefined> {
    const [program, account] = [this.program(module), await this.account(address)];
    if (account?.owner !== program.address) return undefined;
    const extension = account.data.length > start ? Buffer.from(account.data.subarray(start)) : undefined;
    return { state: program.decodeAccount<T>(type, account.data), extension };
  }

  /** As `load`, for many. */
  async loadEach<T>(module: string, type: string, addresses: string[]): Promise<(T | undefined)[]> {
    const [program, options] = [this.program(module), { ...CONFIRMED, encoding: "base64" }];
    const accounts: (EncodedAccount | null)[] = [];
    for (let start = 0; start < addresses.length; start += MAX_ACCOUNTS_A_CALL) {
      const some = addresses.slice(start, start + MAX_ACCOUNTS_A_CALL);
      accounts.push(...(await this.rpc<{ value: typeof accounts }>("getMultipleAccounts", some, options)).value);
    }
    return accounts.map((it) =>
      it?.owner === program.address ? program.decodeAccount<T>(type, Buffer.from(it.data[0], "base64")) : undefined,
    );
  }

  /**
   * The accounts of one type whose first field, after the discriminator and the format, is this address. Sorted.
   * @param also More that each must have.
   */
  loadAllOf<T>(
    module: string,
    type: string,
    owner: string,
    ...also: { offset: number; bytes: Uint8Array }[]
  ): Promise<{ address: string; state: T }[]> {
    return this.loadAll(module, type, { offset: 9, bytes: bs58.decode(owner) }, ...also);
  }

  /** The accounts of one type that have all of these bytes. Sorted. */
  async loadAll<T>(
    module: string,
    type: string,
    ...having: { offset: number; bytes: Uint8Array }[]
  ): Promise<{ address: string; state: T }[]> {
    const program = this.program(module);
    const filters = [
      { memcmp: { offset: 0, bytes: bs58.encode(program.discriminator(type)) } },
      ...having.map(({ offset, bytes }) => ({ memcmp: { offset, bytes: bs58.encode(bytes) } })),
    ];
    const options = { ...CONFIRMED, encoding: "base64", filters };
    const found = await this.rpc<{ pubkey: string; account: EncodedAccount }[]>(
      "getProgramAccounts",
      program.address,
      options,
    );
    found.sort((a, b) => (a.pubkey < b.pubkey ? -1 : 1));
    return found.map(({ pubkey, account }) => ({
      address: pubkey,
      state: program.decodeAccount<T>(type, Buffer.from(account.data[0], "base64")),
    }));
  }

  match<T>(ways: PerChain<T>): T {
    return ways.solana(this);
  }

  identity(): Promise<string> {
    return this.rpc("getGenesisHash");
  }

  head(): Promise<number> {
    return this.rpc("getSlot", CONFIRMED);
  }

  finalized(): Promise<number> {
    return this.rpc("getSlot", { commitment: "finalized" });
  }

  async now(): Promise<number> {
    const clock = await this.account(SYSVAR_CLOCK_PUBKEY.toBase58());
    if (!clock) throw failure("node_unavailable", "the node has no clock account");
    // After the slot, the epoch's start, and two epochs.
    return Number(Buffer.from(clock.data).readBigInt64LE(32));
  }

  async balance(address: string): Promise<bigint> {
    return BigInt((await this.rpc<{ value: number }>("getBalance", address, CONFIRMED)).value);
  }

  async prepare(from: string, steps: Steps): Promise<PreparedSolana[]> {
    return prepare(this, from, await steps.solana(this));
  }

  submit(transaction: string): Promise<string> {
    return submit(this, transaction);
  }

  parse(transaction: unknown): ParsedTransaction {
    return parse(this, transaction);
  }

  status(hash: string): Promise<TransactionStatus> {
    return status(this, hash);
  }
}

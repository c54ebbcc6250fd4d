import type { Idl } from "@coral-xyz/anchor";
import type { InterfaceAbi } from "ethers";
import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import type { EvmChain, EvmStep } from "../chains/evm/chain.ts";
import type { SolanaChain, SolanaStep } from "../chains/solana/chain.ts";
import type { ChainEvent } from "../chains/transactions.ts";
import type { Hex } from "../crypto/bytes.ts";
import type { Family } from "../deployment/manifest.ts";
import { failure, ProofrailError } from "../errors.ts";
import type { Sponsorship } from "../relay/sponsorship.ts";

/** An address in the spelling of whichever chain the request is for. */
export type AddressSchema = z.ZodType<string, string>;

type Fields<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;
type Request<Shape extends z.ZodRawShape> = Fields<Shape> & { from: string };

/** Something that a wallet signs. Its route, OpenAPI entry, client method and command all derive from this. */
export interface Action<Shape extends z.ZodRawShape = z.ZodRawShape, Result extends z.ZodRawShape = z.ZodRawShape> {
  description: string;
  /** The request's fields, beside `from`. */
  input(address: AddressSchema): Shape;
  /** The answer's fields, beside `transactions`. */
  result?: {
    shape: Result;
    of(request: Request<Shape>, chain: Chain): Fields<Result> | Promise<Fields<Result>>;
    /** Those that the chain chooses, from the events of the transactions. Only `send` gives them. */
    landed?(events: ChainEvent[], known: Fields<Result>): Partial<Fields<Result>>;
  };
  /** Whether the relayer may pay for it: only where a proof or a signature authorises it, not the sender. */
  sponsorable: false | Sponsorship<Fields<Shape>>;
  evm(chain: EvmChain, request: Request<Shape>): Promise<EvmStep[]>;
  /** `payer` is set where a relayer pays the fee and the rent for what `from` signs, or is `from` itself. */
  solana(chain: SolanaChain, request: Request<Shape> & { payer?: string }): Promise<SolanaStep[]>;
}

/** A question about a module's state. Its route, OpenAPI entry, client method and command all derive from this. */
export interface Read<Shape extends z.ZodRawShape = z.ZodRawShape, Output extends z.ZodType = z.ZodType> {
  description: string;
  /** Below `/v1/{network}/{module}/`, with `{field}` for a field. The other fields go in the query. */
  path: string;
  input(address: AddressSchema): Shape;
  output: Output;
  /** A relayer runs it in a worker: it hashes with Poseidon, checks a signature, lists what anyone can make, or is an app's. */
  isDear?: true;
  /** Asks a node. A read without it is one that only a relayer can answer, from its index. */
  run?(chain: Chain, fields: Fields<Shape>): Promise<z.input<Output>>;
}

/** By code: the snake-case name of the contract's error and of the program's. */
export type ErrorTable<Code extends string = string> = Record<Code, readonly [status: number, message: string]>;

export interface ModuleCircuit {
  /** Of its source in circuits/, and of its key in the manifest and at the verifier. */
  name: string;
  /** By default 1. Raise it, and the module's revision, when its constraints change: an upgrade then makes a new key. */
  version?: number;
  /** For a module that is tied for good to one key: the id of the one that it holds. */
  heldKey?(chain: Chain): Promise<Hex | undefined>;
  /** The module works without it, so a mainnet may leave it out. */
  isExample?: boolean;
}

/** A module, as the SDK knows it. It is an ordinary object, so one can also be made at run time, from an ABI or an IDL. */
export interface Module {
  /** The modules that must be deployed before it. */
  needs: readonly string[];
  /** The chains that it exists on. */
  families: readonly Family[];
  /** Of its contract and its program; by default 1. Raise it when a deployment must be upgraded to get a change. */
  revision?: number;
  circuit?: ModuleCircuit;
  /** Of its own contract and its own program, where it has one. */
  abi?: InterfaceAbi;
  idl?: Idl;
  /** An app's IDL less all that has a type which cannot be read; and why each such action or read is left out. */
  readableIdl?: Idl;
  leftOut?: ReadonlyMap<string, string>;
  /** A user's own. Nothing is known of its code, so a relayer bounds what it can lose to it. */
  isApp?: true;
  errors: ErrorTable;
  /** An app's codes, by the errors' names; and its actions' names, by selector or instruction. */
  errorCodes?: Record<string, string>;
  callNames?: Record<string, string>;
  /** The code for Anchor's "account not initialized", by the account's name in the program. */
  absentAccounts?: Record<string, string>;
  actions: Record<string, Action>;
  /** Those that a relayer builds on its main thread, as they read no key or proof and hash next to nothing. */
  lightActions?: "all" | readonly string[];
  reads: Record<string, Read>;
}

/** By name. */
export type Modules = Readonly<Record<string, Module>>;

export function unsupported({ deployment }: Chain, what: string): ProofrailError {
  return failure("unsupported_on_chain", `${what} does not exist on ${deployment.name}, nor on any chain of its kind`);
}

/** On a chain whose builder is left out, the action is `unsupported_on_chain`. */
// biome-ignore lint/complexity/noBannedTypes: an action without a result adds no field to the answer
export function defineAction<Shape extends z.ZodRawShape, Result extends z.ZodRawShape = {}>(
  action: Omit<Action<Shape, Result>, Family> & Partial<Pick<Action<Shape, Result>, Family>>,
): Action<Shape, Result> {
  const lacking = (chain: Chain): Promise<never> => Promise.reject(unsupported(chain, "this action"));
  return { ...action, evm: action.evm ?? lacking, solana: action.solana ?? lacking };
}

/** Only lets TypeScript infer the fields. */
export function defineRead<Shape extends z.ZodRawShape, Output extends z.ZodType>(
  read: Read<Shape, Output>,
): Read<Shape, Output> {
  return read;
}

const smartAccount = z
  .boolean()
  .optional()
  .describe("EVM: `from` is a smart account with no code yet, whose gas another pays. Its coin is then not checked");

/** Who an action is prepared for. */
export type Sender = { from: string; smartAccount?: boolean };

export function actionSchema(
  action: Action,
  address: AddressSchema,
): z.ZodObject<{ from: AddressSchema; smartAccount: z.ZodOptional<z.ZodBoolean> }> {
  return z.strictObject({ from: address.describe("Who signs and pays"), smartAccount, ...action.input(address) });
}

export function refusal<Code extends string>(errors: ErrorTable<Code>, code: Code, details?: unknown): ProofrailError {
  const [status, message] = errors[code];
  return new ProofrailError({ code, message, details }, status);
}

/** Stands in for a chain's own where fields are only described. */
export const anyAddress: AddressSchema = z.string().describe("An address, in its chain's usual spelling");

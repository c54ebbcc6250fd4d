import { sha256 } from "@noble/hashes/sha2.js";
import { type FaucetGrant, type NetworkInfo, type SignIn, signInStatement } from "./api.ts";
import { toHex } from "./bytes.ts";
import type { Chain, Wallet } from "./chains/chain.ts";
import { connect } from "./chains/connect.ts";
import type { Rpc } from "./chains/rpc.ts";
import { type Gateway, type SentTransaction, sendAll, type WaitOptions, waitFor } from "./chains/send.ts";
import type { ParsedTransaction, PreparedTransaction, TransactionStatus } from "./chains/transactions.ts";
import { checkOffer, checkPrepared, withNonce } from "./check-prepared.ts";
import type { RelayerClient } from "./client.ts";
import { failure, ProofrailError, quote } from "./errors.ts";
import { keyIdOf } from "./groth16/key.ts";
import type { Deployment } from "./manifest.ts";
import {
  type ActionFields,
  type ActionName,
  type ActionResult,
  type PreparedAction,
  type ReadFields,
  type ReadName,
  type ReadResult,
  reads,
} from "./modules.ts";
import { find, runRead } from "./perform.ts";
import type { CircuitFiles } from "./proving/manifest.ts";
import { keyInZkey } from "./proving/zkey.ts";
import type { Job, JobOptions } from "./relay/jobs.ts";
import type { Offer } from "./relay/sponsorship.ts";
import { parseFields } from "./schema.ts";
import { type CommitRequest, trackIdField } from "./state-root/fields.ts";

/** The result of a job that sent a transaction. */
export type Relayed<Name> = ActionResult<Name> & Pick<TransactionStatus, "hash" | "block" | "cost" | "events">;

/** With both, a relayer is trusted for nothing that is signed. */
export interface NetworkOptions {
  /** A node's URL, or a function that makes the calls. By default, the public one that the relayer names. */
  node?: string | Rpc;
  /** The manifest, for the contracts' and tokens' addresses. By default, those that the relayer names. */
  deployment?: Deployment;
}

export interface SendOptions {
  /** Asked before anything is signed, with a line for each transaction. False ends in `wallet_refused`. */
  approve?(summaries: string[]): boolean | Promise<boolean>;
  /** After each transaction is confirmed. */
  onSent?(sent: SentTransaction): void;
}

/** The chain can move between the relayer's build and ours, so one difference is not yet a lie. */
async function twice<T>(check: () => Promise<T>): Promise<T> {
  try {
    return await check();
  } catch (error) {
    if (error instanceof ProofrailError && error.code === "unexpected_transaction") return check();
    throw error;
  }
}

async function askFirst(approve: SendOptions["approve"], steps: { summary: string }[]): Promise<void> {
  if (approve && steps.length > 0 && !(await approve(steps.map(({ summary }) => summary))))
    throw failure("wallet_refused", "it was not approved, so nothing was signed");
}

/** One network of a relayer. */
export class NetworkClient implements Gateway {
  readonly name: string;
  readonly #relayer: RelayerClient;
  readonly #options: NetworkOptions;
  #chain: Chain | undefined;

  constructor(relayer: RelayerClient, name: string, options: NetworkOptions = {}) {
    this.#relayer = relayer;
    this.#options = options;
    this.name = name;
  }

  /** The view of the chain against which the relayer's answers are checked. */
  async chain(): Promise<Chain> {
    if (this.#chain) return this.#chain;
    const { deployment, node } = this.#options;
    const info: Deployment & { rpcUrl?: string } = deployment && node ? deployment : await this.info();
    const source = node ?? info.rpcUrl;
    if (!source) throw failure("needs_node", `${this.name} has no public RPC URL; give a node to check the relayer by`);
    const chain = connect(deployment ?? info, source);
    const [found, wanted] = [await chain.identity(), chain.deployment.chainId];
    if (found !== wanted)
      throw failure("wrong_network", `the node is of chain ${found}, and ${this.name} is ${wanted}`);
    this.#chain = chain;
    return chain;
  }

  /** The same, if this client was given a `node`. */
  async ownChain(): Promise<Chain | undefined> {
    return this.#options.node === undefined ? undefined : this.chain();
  }

  /** Downloads a circuit's proving files, and checks that their key is one that the chain has registered. */
  async circuit(keyId: string): Promise<CircuitFiles> {
    const [onChain, files] = await Promise.all([
      runRead(await this.chain(), "verifier/key", { keyId }),
      this.#relayer.circuit(keyId),
    ]);
    if (keyIdOf(keyInZkey(files.zkey)) !== onChain.keyId)
      throw failure("invalid_circuit", `the relayer's proving key is not for the key ${onChain.keyId} on ${this.name}`);
    if (toHex(sha256(files.wasm)) !== files.manifest.wasmHash)
      throw failure("invalid_circuit", "the relayer's witness generator is not the one that its manifest names");
    return files;
  }

  async info(): Promise<NetworkInfo> {
    const all = await this.#relayer.networks();
    const found = all.find(({ name }) => name === this.name);
    if (found) return found;
    throw failure(
      "unknown_network",
      `there is no network ${quote(this.name)}; there are ${all.map((it) => it.name).join(", ")}`,
    );
  }

  faucet(address: string): Promise<FaucetGrant> {
    return this.request("faucet", { address });
  }

  prepare<Name extends ActionName>(
    action: Name,
    fields: ActionFields<Name> & { from: string },
  ): Promise<PreparedAction<Name>> {
    return this.request(`tx/${action}`, fields);
  }

  /** Prepares, checks that the relayer built what was asked for, signs, sends and waits until confirmed. */
  async send<Name extends ActionName>(
    wallet: Wallet,
    action: Name,
    fields: ActionFields<Name>,
    { approve, onSent }: SendOptions = {},
  ): Promise<ActionResult<Name> & { transactions: SentTransaction[] }> {
    const chain = await this.chain();
    const request = withNonce(chain, action, { ...(fields as ActionFields<Name> & object), from: wallet.address });
    const prepared = await twice(async () =>
      checkPrepared(chain, action, request, await this.prepare(action, request)),
    );
    await askFirst(approve, prepared.transactions);
    // A relayer could land a transaction and call it expired, and so have it signed twice.
    const gateway = this.#options.node ? chain : this;
    const transactions = await sendAll(gateway, wallet, prepared.transactions, onSent);
    // Its answer waits for the index, so that a read which follows sees the effect.
    const last = transactions.at(-1);
    if (last && gateway !== this) await this.status(last.hash).catch(() => undefined);
    return { ...prepared, transactions };
  }

  /** Has the relayer pay for an action that a proof authorises, or one with its `authorization` among the fields. */
  relay<Name extends ActionName>(
    action: Name,
    fields: ActionFields<Name> & { from?: string; authorization?: object },
    options?: JobOptions,
  ): Promise<Job<Relayed<Name>>> {
    return this.request(`relay/${action}`, fields, options);
  }

  /** Checks the relayer's offer, has the wallet sign it, and gives the fields to `relay`, as often as a retry needs. */
  async authorize<Name extends ActionName>(
    wallet: Wallet,
    action: Name,
    fields: ActionFields<Name>,
    { approve }: Pick<SendOptions, "approve"> = {},
  ): Promise<ActionFields<Name> & { from: string; authorization: object }> {
    const chain = await this.chain();
    const request = withNonce(chain, action, { ...(fields as ActionFields<Name> & object), from: wallet.address });
    const offered = (): Promise<Offer> => this.request(`relay/${action}/prepare`, request);
    const offer = await twice(async () => checkOffer(chain, action, request, await offered()));
    await askFirst(approve, [offer]);
    if ("transaction" in offer) return { ...request, authorization: { transaction: await wallet.sign(offer) } };
    if (!wallet.signTypedData) throw failure("invalid_request", "this wallet cannot sign EIP-712 typed data");
    const { typedData, nonce, deadline } = offer;
    return { ...request, authorization: { nonce, deadline, signature: await wallet.signTypedData(typedData) } };
  }

  /** Has the relayer check a step of a track, gather its validators' signatures if it has any, and send it. */
  commitRoot(trackId: string, step: CommitRequest, options?: JobOptions): Promise<Job<Relayed<"state-root/commit">>> {
    return this.request(`state-root/${parseFields(trackIdField, trackId)}/commit`, step, options);
  }

  /** Proves to the relayer that the wallet is the caller's. Pass the answer to a new `RelayerClient`. */
  async signIn(wallet: Wallet): Promise<SignIn> {
    if (!wallet.signMessage) throw failure("invalid_request", "this wallet cannot sign a message");
    const { message } = await this.request<{ message: string }>("auth/challenge", { address: wallet.address });
    // Or a relayer could pass on another site's challenge, and sign in there as this wallet.
    const hosts = [new URL(this.#relayer.url).host, globalThis.location?.host ?? []].flat();
    const [first = "", , , statement] = message.split("\n");
    if (statement !== signInStatement(this.name))
      throw failure("invalid_challenge", "the challenge is not a Proofrail relayer's");
    if (!hosts.some((host) => first.startsWith(`${host} wants you to sign in with your `)))
      throw failure("invalid_challenge", `the challenge is not for ${hosts[0]}; is the relayer's publicUrl right?`);
    return this.request("auth/sign-in", { message, signature: await wallet.signMessage(message) });
  }

  read<Name extends ReadName>(name: Name, fields: ReadFields<Name>): Promise<ReadResult<Name>> {
    const given = Object.entries(fields as object).filter(([, value]) => value !== undefined);
    const query = new URLSearchParams(given.map(([field, value]) => [field, `${value}`]));
    const path = find(reads, "read", name).path.replace(/\{(\w+)\}/g, (_, field: string) => {
      const value = query.get(field);
      // A URL swallows these, and the request would reach another route.
      if (!value || /^\.\.?$/.test(value)) throw failure("invalid_request", `${field}: is required`);
      query.delete(field);
      return encodeURIComponent(value);
    });
    return this.request(`${name.split("/")[0]}/${path}${query.size > 0 ? `?${query}` : ""}`);
  }

  async submit(transaction: string): Promise<string> {
    return (await this.request<{ hash: string }>("tx/submit", { transaction })).hash;
  }

  parse(transaction: string | PreparedTransaction): Promise<ParsedTransaction> {
    return this.request("tx/parse", { transaction });
  }

  status(hash: string): Promise<TransactionStatus> {
    return this.request(`tx/${encodeURIComponent(hash)}`);
  }

  /** For a transaction that the wallet sent itself: its status, once its events are in the relayer's index. */
  confirm(hash: string): Promise<TransactionStatus> {
    return this.request("tx/confirm", { hash });
  }

  waitFor(hash: string, options?: WaitOptions): Promise<TransactionStatus> {
    return waitFor(this, hash, options);
  }

  /** As `RelayerClient.request`, below `/v1/{network}/`. */
  request<T>(path: string, body?: object, options?: JobOptions): Promise<T> {
    return this.#relayer.request(`/v1/${encodeURIComponent(this.name)}/${path}`, body, options);
  }
}

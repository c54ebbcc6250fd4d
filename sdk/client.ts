import type { FaucetGrant, NetworkInfo, ProofVerdict, SignIn } from "./api.ts";
import type { Wallet } from "./chains/chain.ts";
import { type Gateway, type SentTransaction, sendAll, type WaitOptions, waitFor } from "./chains/send.ts";
import type { ParsedTransaction, PreparedTransaction, TransactionStatus } from "./chains/transactions.ts";
import { failure, ProofrailError, quote } from "./errors.ts";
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
import { find } from "./perform.ts";
import { poll } from "./poll.ts";
import { type CircuitFiles, readCircuitManifest } from "./proving/manifest.ts";
import type { ProofResult } from "./proving/prove.ts";
import { type Job, type JobOptions, readIdempotencyKey } from "./relay/jobs.ts";
import type { Offer } from "./relay/sponsorship.ts";
import { parseFields } from "./schema.ts";
import { Service } from "./service.ts";
import { type CommitRequest, trackIdField } from "./state-root/fields.ts";

/** The result of a job that sent a transaction. */
export type Relayed<Name> = ActionResult<Name> & Pick<TransactionStatus, "hash" | "block" | "cost" | "events">;

/** A relayer, over HTTP. Its refusals are thrown as `ProofrailError`s. */
export class RelayerClient {
  readonly url: string;
  readonly #headers: Record<string, string>;
  readonly #service: Service;

  /** @param options.token An API key, or the token of a sign-in. */
  constructor(url: string, { token }: { token?: string } = {}) {
    if (token !== undefined && !/^[\w-]+$/.test(token))
      throw failure("invalid_request", "that is not an API key or a sign-in token");
    this.#headers = token === undefined ? {} : { authorization: `Bearer ${token}` };
    this.#service = new Service("relayer", url);
    this.url = this.#service.url;
  }

  network(name: string): NetworkClient {
    return new NetworkClient(this, name);
  }

  async networks(): Promise<NetworkInfo[]> {
    return (await this.request<{ items: NetworkInfo[] }>("/v1/networks")).items;
  }

  verifyProof(fields: { key: unknown; proof: unknown; publicInputs: readonly unknown[] }): Promise<ProofVerdict> {
    return this.request("/v1/proofs/verify", fields);
  }

  async attestors(): Promise<string[]> {
    return (await this.request<{ items: { url: string }[] }>("/v1/attestors")).items.map(({ url }) => url);
  }

  /** Downloads what `prove` needs, to prove on this machine with a deployment's key. */
  async circuit(keyId: string): Promise<CircuitFiles> {
    const folder = `/v1/circuits/${encodeURIComponent(keyId)}/circuit`;
    const download = (type: string): Promise<Uint8Array> =>
      this.#service.bytes(`${folder}.${type}`, { headers: this.#headers });
    const manifest = readCircuitManifest(await this.request(`${folder}.json`));
    // `prove` checks the proving key against the manifest.
    if (manifest.keyId !== keyId.toLowerCase())
      throw failure("invalid_circuit", `asked for the key ${quote(keyId)}, the relayer gave ${manifest.keyId}`);
    const [wasm, zkey] = await Promise.all([download("wasm"), download("zkey")]);
    return { manifest, wasm, zkey };
  }

  /** Has the relayer prove. It then sees the private input: `prove` keeps that on this machine. */
  prove(
    fields: { circuit: string; input: object },
    options?: JobOptions,
  ): Promise<Job<ProofResult & { keyId: string }>> {
    return this.request("/v1/proofs", fields, options);
  }

  job<Result>(id: string): Promise<Job<Result>> {
    return this.request(`/v1/jobs/${encodeURIComponent(id)}`);
  }

  /** Gives the job's result, or throws its error. */
  async waitForJob<Result>(job: Job<Result> | string, { timeoutMs = 1_800_000 } = {}): Promise<Result> {
    const id = typeof job === "string" ? job : job.id;
    const ended = await poll(timeoutMs, ["relayer_unavailable", "database_unavailable", "rate_limited"], async () => {
      const { result, error } = await this.job<Result>(id);
      return result || error ? { result, error } : undefined;
    });
    if (!ended) throw failure("timeout", `the job ${id} did not end within ${timeoutMs / 1000} s; it goes on`, { id });
    if (ended.error) throw new ProofrailError(ended.error, 422);
    return ended.result as Result;
  }

  /** A POST if there is a body, and otherwise a GET. */
  async request<T>(path: string, body?: object, options: JobOptions & { method?: "DELETE" } = {}): Promise<T> {
    const { idempotencyKey, method } = options;
    const headers = {
      ...this.#headers,
      ...(idempotencyKey !== undefined && { "idempotency-key": readIdempotencyKey(idempotencyKey) }),
    };
    return this.#service.json(path, { method, headers, body });
  }
}

export class NetworkClient implements Gateway {
  readonly name: string;
  readonly #relayer: RelayerClient;

  constructor(relayer: RelayerClient, name: string) {
    this.#relayer = relayer;
    this.name = name;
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

  /** Prepares, signs, submits and waits until confirmed. The wallet signs what the relayer built. */
  async send<Name extends ActionName>(
    wallet: Wallet,
    action: Name,
    fields: ActionFields<Name>,
  ): Promise<ActionResult<Name> & { transactions: SentTransaction[] }> {
    const prepared = await this.prepare(action, { ...(fields as ActionFields<Name> & object), from: wallet.address });
    return { ...prepared, transactions: await sendAll(this, wallet, prepared.transactions) };
  }

  /** Has the relayer pay for an action that a proof authorises, or one with its `authorization` among the fields. */
  relay<Name extends ActionName>(
    action: Name,
    fields: ActionFields<Name> & { from?: string; authorization?: object },
    options?: JobOptions,
  ): Promise<Job<Relayed<Name>>> {
    return this.request(`relay/${action}`, fields, options);
  }

  /** Has the wallet sign what the relayer offers, and gives the fields to `relay`, as often as a retry needs. */
  async authorize<Name extends ActionName>(
    wallet: Wallet,
    action: Name,
    fields: ActionFields<Name>,
  ): Promise<ActionFields<Name> & { from: string; authorization: object }> {
    const request = { ...(fields as ActionFields<Name> & object), from: wallet.address };
    const offer = await this.request<Offer>(`relay/${action}/prepare`, request);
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
    if (!hosts.some((host) => message.startsWith(`${host} wants you to sign in with your `)))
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

import type { FaucetGrant, NetworkInfo, ProofVerdict } from "./api.ts";
import type { Wallet } from "./chains/chain.ts";
import { type Gateway, type SentTransaction, sendAll, type WaitOptions, waitFor } from "./chains/send.ts";
import {
  errorSchema,
  type ParsedTransaction,
  type PreparedTransaction,
  type TransactionStatus,
} from "./chains/transactions.ts";
import { failure, ProofrailError, quote } from "./errors.ts";
import { isRecord, stringifyJson } from "./json.ts";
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

const TIMEOUT_MS = 180_000;

/** A relayer, over HTTP. Its refusals are thrown as `ProofrailError`s. */
export class RelayerClient {
  readonly url: string;

  constructor(url: string) {
    if (!/^https?:\/\//.test(url) || !URL.canParse(url)) {
      throw failure("invalid_request", `expected the relayer's http or https URL, got ${quote(url)}`);
    }
    this.url = url.replace(/\/+$/, "");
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

  /** A POST if there is a body, and otherwise a GET. */
  async request<T>(path: string, body?: object): Promise<T> {
    const post = body && { method: "POST", headers: { "content-type": "application/json" }, body: stringifyJson(body) };
    const response = await fetch(this.url + path, { ...post, signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => {
      throw failure("relayer_unavailable", `no relayer answers at ${this.url}`);
    });
    const answer: unknown = await response.json().catch(() => undefined);
    if (response.ok && isRecord(answer)) return answer as T;
    const error = errorSchema.safeParse(isRecord(answer) && answer.error);
    if (error.success) throw new ProofrailError(error.data, response.status);
    throw failure(
      "relayer_unavailable",
      `${this.url} answered with HTTP ${response.status}, and not as a relayer does`,
    );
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
    return this.#request("faucet", { address });
  }

  prepare<Name extends ActionName>(
    action: Name,
    fields: ActionFields<Name> & { from: string },
  ): Promise<PreparedAction<Name>> {
    return this.#request(`tx/${action}`, fields);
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
    return this.#request(`${name.split("/")[0]}/${path}${query.size > 0 ? `?${query}` : ""}`);
  }

  async submit(transaction: string): Promise<string> {
    return (await this.#request<{ hash: string }>("tx/submit", { transaction })).hash;
  }

  parse(transaction: string | PreparedTransaction): Promise<ParsedTransaction> {
    return this.#request("tx/parse", { transaction });
  }

  status(hash: string): Promise<TransactionStatus> {
    return this.#request(`tx/${encodeURIComponent(hash)}`);
  }

  /** For a transaction that the wallet sent itself: its status, once its events are in the relayer's index. */
  confirm(hash: string): Promise<TransactionStatus> {
    return this.#request("tx/confirm", { hash });
  }

  waitFor(hash: string, options?: WaitOptions): Promise<TransactionStatus> {
    return waitFor(this, hash, options);
  }

  #request<T>(path: string, body?: object): Promise<T> {
    return this.#relayer.request(`/v1/${encodeURIComponent(this.name)}/${path}`, body);
  }
}

import { sha256 } from "@noble/hashes/sha2.js";
import type { Chain, Wallet } from "../chains/chain.ts";
import { signatureForContract } from "../chains/evm/erc6492.ts";
import { withOwnGasLimit } from "../chains/evm/prepare.ts";
import type { Rpc } from "../chains/rpc.ts";
import { type Gateway, type SentTransaction, sendAll, sign, type WaitOptions, waitFor } from "../chains/send.ts";
import type { ParsedTransaction, PreparedTransaction, TransactionStatus } from "../chains/transactions.ts";
import { toHex } from "../crypto/bytes.ts";
import type { Deployment } from "../deployment/manifest.ts";
import { failure, ProofrailError, quote } from "../errors.ts";
import { keyInZkey } from "../groth16/formats/zkey.ts";
import { keyIdOf } from "../groth16/key.ts";
import { findAction } from "../modules/find.ts";
import type {
  ActionFields,
  ActionName,
  ActionResult,
  PreparedAction,
  ReadFields,
  ReadName,
  ReadResult,
} from "../modules/list.ts";
import type { Sender } from "../modules/module.ts";
import { landedResult, runRead } from "../modules/perform.ts";
import { parseFields } from "../parsing/schema.ts";
import type { CircuitFiles } from "../proving/manifest.ts";
import { Attempts, type Reuse, retries } from "../relay/authorizations.ts";
import type { Job, JobOptions } from "../relay/jobs.ts";
import { watchOver } from "../relay/outcome.ts";
import type { Offer } from "../relay/sponsorship.ts";
import { type CommitRequest, trackIdField } from "../state-root/fields.ts";
import type { MerkleTree } from "../trees/build.ts";
import { fetchTree, type TreeOptions } from "../trees/fetch.ts";
import { type FaucetGrant, type NetworkInfo, type SignIn, signInStatement } from "./api.ts";
import { checkOffer, checkPrepared, readRequest, withNonce, withoutDrawnNonce } from "./check-prepared.ts";
import { type EventPage, type EventQuery, listEvents } from "./events.ts";
import { type Journal, usualStorage } from "./journal.ts";
import { type Ask, type Depth, type OwnWrites, ownWrites } from "./own-writes.ts";
import { routeOfRead } from "./read-route.ts";
import type { RelayerClient } from "./relayer-client.ts";
import { trustedChain } from "./trusted-chain.ts";
import { Unsettled } from "./unsettled.ts";

/** The result of a job that sent a transaction. */
export type Relayed<Name> = ActionResult<Name> & Pick<TransactionStatus, "hash" | "block" | "cost" | "events">;

/** Unless the relayer is on loopback, nothing is signed without both `deployment` and `node`. */
export interface NetworkOptions {
  /** A node's URL, or a function that makes the calls. On loopback, by default the one that the relayer names. */
  node?: string | Rpc;
  /** The manifest, for the addresses and the keys. On loopback, by default what the relayer says of it. */
  deployment?: Deployment;
  /** Keeps payments whose outcome is in doubt. By default, files under Node, and a page's `localStorage`. */
  journal?: Journal;
  /** Has the relayer answer every `read`, on its word, to spare a node that throttles or refuses searches. */
  readsFromRelayer?: boolean;
}

/**
 * For the relayer to show a write: `send` then returns all the same, and a read fails. A write may need two of the
 * index's steps, and behind a node that throttles each can take over 20 seconds.
 */
const CATCH_UP_MS = { send: 5000, read: 120_000 };

export interface SendOptions {
  /** Asked before anything is signed, with a line for each transaction. False ends in `wallet_refused`. */
  approve?(summaries: string[]): boolean | Promise<boolean>;
  /** After each transaction is confirmed. */
  onSent?(sent: SentTransaction): void;
  /** For each transaction to be confirmed. By default 2 minutes, and 10 where the wallet sends it. */
  timeoutMs?: number;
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
  readonly relayer: RelayerClient;
  readonly journal: Journal;
  readonly #options: NetworkOptions;
  readonly #writes: OwnWrites;
  #chain: Chain | undefined;

  constructor(relayer: RelayerClient, name: string, options: NetworkOptions = {}) {
    this.name = name;
    this.relayer = relayer;
    this.journal = options.journal ?? usualStorage("journal");
    this.#options = options;
    this.#writes = ownWrites(relayer, name);
  }

  /** The view of the chain against which the relayer's answers are checked. */
  async chain(): Promise<Chain> {
    this.#chain ??= await trustedChain(this, this.#options);
    return this.#chain;
  }

  /** The same, if it is by a node that this client was given. */
  async ownChain(): Promise<Chain | undefined> {
    const { node, deployment } = this.#options;
    return node && (deployment || this.relayer.isLoopback) ? this.chain() : undefined;
  }

  /** Downloads a circuit's proving files, and checks that their key is one that the chain has registered. */
  async circuit(keyId: string): Promise<CircuitFiles> {
    const [onChain, files] = await Promise.all([
      runRead(await this.chain(), "verifier/key", { keyId }),
      this.relayer.circuit(keyId),
    ]);
    if (keyIdOf(keyInZkey(files.zkey)) !== onChain.keyId)
      throw failure("invalid_circuit", `the relayer's proving key is not for the key ${onChain.keyId} on ${this.name}`);
    if (toHex(sha256(files.wasm)) !== files.manifest.wasmHash)
      throw failure("invalid_circuit", "the relayer's witness generator is not the one that its manifest names");
    return files;
  }

  async info(): Promise<NetworkInfo> {
    const all = await this.relayer.networks();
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

  /** For a wallet elsewhere. The answer is checked, unless it is from a relayer on loopback and no node was given. */
  async prepare<Name extends ActionName>(
    action: Name,
    fields: ActionFields<Name> & Sender,
  ): Promise<PreparedAction<Name>> {
    const isBelieved = this.relayer.isLoopback && !this.#options.node && !this.#options.deployment;
    if (isBelieved) return this.request(`tx/${action}`, fields);
    const chain = await this.chain();
    await this.#unsettled(chain, action, fields).settle();
    return this.#checked(chain, action, fields);
  }

  #unsettled(chain: Chain, action: string, fields: object): Unsettled {
    return new Unsettled(chain, this.journal, action, withoutDrawnNonce(chain, action, fields));
  }

  /** It starts by ending a sponsored try that is in doubt. */
  async #checked<Name extends ActionName>(
    chain: Chain,
    action: Name,
    fields: ActionFields<Name> & Sender,
  ): Promise<PreparedAction<Name>> {
    const request = withNonce(chain, action, fields);
    const first = (await this.#attemptsAt(chain, action, request)?.end()) ?? [];
    const built = await twice(async () =>
      checkPrepared(chain, action, request, await this.request(`tx/${action}`, request)),
    );
    return { ...built, transactions: [...first, ...built.transactions] };
  }

  /** Nothing, unless a signature can authorise the action. */
  #attemptsAt(chain: Chain, name: string, fields: object): Attempts | undefined {
    const { sponsorable } = findAction(chain, name);
    const isSigned = sponsorable !== false && sponsorable.by === "signature";
    return isSigned ? new Attempts(chain, this.journal, name, readRequest(chain, name, fields).request) : undefined;
  }

  /** Prepares, checks that the relayer built what was asked for, signs, sends and waits until confirmed. */
  async send<Name extends ActionName>(
    wallet: Wallet,
    action: Name,
    fields: ActionFields<Name>,
    { approve, onSent, timeoutMs }: SendOptions = {},
  ): Promise<ActionResult<Name> & { transactions: SentTransaction[] }> {
    const chain = await this.chain();
    const request = { ...(fields as ActionFields<Name> & object), from: wallet.address };
    const tracker = this.#unsettled(chain, action, request);
    await tracker.settle(wallet, { approve, timeoutMs });
    const prepared = await this.#checked(chain, action, request).catch(async (error) => {
      if (error.code !== "insufficient_funds" || !(await wallet.isSmartAccount?.())) throw error;
      return this.#checked(chain, action, { ...request, smartAccount: true });
    });
    await askFirst(approve, prepared.transactions);
    const note = (sent: SentTransaction): void => {
      this.#writes.note(sent, chain);
      onSent?.(sent);
    };
    const distinct = prepared.transactions.map((it) => ("to" in it && !wallet.send ? withOwnGasLimit(it) : it));
    try {
      // Through the node: a relayer could land a transaction and call it expired, and so have it signed twice.
      const transactions = await sendAll(chain, wallet, distinct, note, { timeoutMs, tracker });
      // It has landed, so no fault of the relayer may make it look as if it had failed.
      await this.#catchUp("index", CATCH_UP_MS.send).catch(() => undefined);
      const result = { ...prepared, ...landedResult(chain, action, prepared, transactions), transactions };
      // Only now: a caller who is stopped before this has not been told, and will try again.
      tracker.forget();
      return result;
    } finally {
      tracker.leave();
    }
  }

  /** Has the relayer pay for an action that a proof authorises, or one with its `authorization` among the fields. */
  async relay<Name extends ActionName>(
    action: Name,
    fields: ActionFields<Name> & { from?: string; authorization?: object },
    options?: JobOptions,
  ): Promise<Job<Relayed<Name>>> {
    // What this client has authorized, it has a node for.
    const chain = (await this.ownChain()) ?? (fields.authorization && this.#chain);
    const watch = chain && (await watchOver(chain, this.journal, action, fields));
    try {
      const job = await this.request<Job<Relayed<Name>>>(`relay/${action}`, fields, options);
      watch?.follow(job);
      // A repeat is answered with its job, which may have ended.
      await watch?.told(job);
      return job;
    } catch (error) {
      watch?.failed();
      throw error;
    }
  }

  /**
   * Checks the relayer's offer, has the wallet sign it, and gives the fields to `relay`. After a failure, the same
   * fields give an authorization that cannot be paid beside the first.
   */
  async authorize<Name extends ActionName>(
    wallet: Wallet,
    action: Name,
    fields: ActionFields<Name>,
    { approve }: Pick<SendOptions, "approve"> = {},
  ): Promise<ActionFields<Name> & { from: string; authorization: object }> {
    const chain = await this.chain();
    const given = { ...(fields as ActionFields<Name> & object), from: wallet.address };
    await this.#unsettled(chain, action, given).settle(wallet, { approve });
    const request = withNonce(chain, action, given);
    const earlier = (await this.#attemptsAt(chain, action, request)?.reuse()) ?? {};
    const authorization = earlier.transaction
      ? { transaction: earlier.transaction }
      : await this.#signOffer(chain, wallet, action, request, { approve, nonce: earlier.nonce });
    if (earlier.nonce ?? earlier.transaction) retries.add(authorization);
    return { ...request, authorization };
  }

  async #signOffer<Name extends ActionName>(
    chain: Chain,
    wallet: Wallet,
    action: Name,
    request: ActionFields<Name> & { from: string },
    given: Pick<SendOptions, "approve"> & Pick<Reuse, "nonce">,
  ): Promise<object> {
    const offered = (): Promise<Offer> => this.request(`relay/${action}/prepare`, request);
    const offer = await twice(async () => checkOffer(chain, action, request, await offered(), given.nonce));
    await askFirst(given.approve, [offer]);
    if ("transaction" in offer) return { transaction: (await sign(chain, wallet, offer)).signed };
    if (!wallet.signTypedData) throw failure("invalid_request", "this wallet cannot sign EIP-712 typed data");
    const { typedData, nonce, deadline } = offer;
    const signed = await wallet.signTypedData(typedData);
    const signature = await chain.match({
      evm: (evm) => signatureForContract(evm, request.from, signed),
      solana: async () => signed,
    });
    return { nonce, deadline, signature };
  }

  /** Has the relayer check a step of a track, gather its validators' signatures if it has any, and send it. */
  commitRoot(trackId: string, step: CommitRequest, options?: JobOptions): Promise<Job<Relayed<"state-root/commit">>> {
    return this.request(`state-root/${parseFields(trackIdField, trackId)}/commit`, step, options);
  }

  /** Proves to the relayer that the wallet is the caller's. Pass the answer to a new `RelayerClient`. */
  async signIn(wallet: Wallet): Promise<SignIn> {
    if (!wallet.signMessage) throw failure("invalid_request", "this wallet cannot sign a message");
    type Challenge = { message: string; secret?: string };
    const { message, secret } = await this.request<Challenge>("auth/challenge", { address: wallet.address });
    // Or a relayer could pass on another site's challenge, and sign in there as this wallet.
    const hosts = [new URL(this.relayer.url).host, globalThis.location?.host ?? []].flat();
    const [first = "", , , statement] = message.split("\n");
    if (statement !== signInStatement(this.name))
      throw failure("invalid_challenge", "the challenge is not a Proofrail relayer's");
    if (!hosts.some((host) => first.startsWith(`${host} wants you to sign in with your `)))
      throw failure("invalid_challenge", `the challenge is not for ${hosts[0]}; is the relayer's publicUrl right?`);
    return this.request("auth/sign-in", { message, secret, signature: await wallet.signMessage(message) });
  }

  /** Asks this client's own node where a node can answer, and otherwise the relayer. Either shows what was sent. */
  async read<Name extends ReadName>(name: Name, fields: ReadFields<Name>): Promise<ReadResult<Name>> {
    const { isOfNode, path } = routeOfRead(name);
    const chain = isOfNode && !this.#options.readsFromRelayer ? await this.ownChain() : undefined;
    if (chain) return runRead(chain, name, fields);
    const url = path(fields as object);
    await this.#catchUp(isOfNode ? "node" : "index", CATCH_UP_MS.read);
    return this.request(url);
  }

  /**
   * A page of the relayer's indexed events, oldest first. It shows what this client has sent.
   * @example await client.events({ module: "verifier", name: "Recorded", fields: { keyId } })
   */
  async events(query: EventQuery = {}): Promise<EventPage> {
    await this.#catchUp("index", CATCH_UP_MS.read);
    return listEvents((path) => this.request(path), query);
  }

  /**
   * Downloads every leaf of an app's Merkle tree, and checks its root on this client's node.
   * @example const { siblings, pathIndices } = (await client.tree("ballot/voters")).path(commitment)
   */
  tree(name: string, options: TreeOptions = {}): Promise<MerkleTree> {
    return fetchTree(this, name, options, () => this.#catchUp("index", CATCH_UP_MS.read));
  }

  #catchUp(depth: Depth, timeoutMs: number): Promise<void> {
    const ask: Ask = (hash, signal) =>
      depth === "index"
        ? this.request("tx/confirm", { hash }, { signal })
        : this.request(`tx/${encodeURIComponent(hash)}`, undefined, { signal });
    return this.#writes.waitFor(ask, depth, timeoutMs);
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

  /** Asks this client's own node, if it has one. */
  async waitFor(hash: string, options?: WaitOptions): Promise<TransactionStatus> {
    const chain = await this.ownChain();
    const status = await waitFor(chain ?? this, hash, options);
    this.#writes.note(status, chain);
    return status;
  }

  /** As `RelayerClient.request`, below `/v1/{network}/`. */
  request<T>(path: string, body?: object, options?: JobOptions & { signal?: AbortSignal }): Promise<T> {
    return this.relayer.request(`/v1/${encodeURIComponent(this.name)}/${path}`, body, options);
  }
}

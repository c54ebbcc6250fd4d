import type { Wallet } from "../../sdk/chains/chain.ts";
import { keyWallet, secretKey } from "../../sdk/chains/connect.ts";
import type { SentTransaction } from "../../sdk/chains/send.ts";
import type { NetworkInfo } from "../../sdk/client/api.ts";
import { memoryJournal } from "../../sdk/client/journal.ts";
import type { NetworkClient } from "../../sdk/client/network-client.ts";
import type { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import type { ActionFields, ActionName } from "../../sdk/modules/list.ts";
import { type DownloadedPolicy, PolicyClient } from "../../sdk/policy/client.ts";
import type { Job } from "../../sdk/relay/jobs.ts";
import { describeAmount } from "../../sdk/tokens/resolve.ts";

/** One line of a story. */
export interface Beat {
  network: string;
  text: string;
  hash?: string;
  cost?: SentTransaction["cost"];
}

/** What a story is told on: one network, as a relayer describes it. */
export class Stage {
  readonly info: NetworkInfo & { rpcUrl: string };
  readonly client: NetworkClient;
  readonly relayer: RelayerClient;
  readonly #onBeat: (beat: Beat) => void;

  constructor(info: Stage["info"], relayer: RelayerClient, onBeat: (beat: Beat) => void) {
    this.info = info;
    this.client = this.networkOf(relayer);
    this.relayer = relayer;
    this.#onBeat = onBeat;
  }

  /** Its wallets hold only what this relayer's faucet gave them, so the relayer's word will do. */
  networkOf(relayer: RelayerClient): NetworkClient {
    const options = { deployment: this.info, node: this.info.rpcUrl, readsFromRelayer: true, journal: memoryJournal() };
    return relayer.network(this.info.name, options);
  }

  say(text: string): void {
    this.#onBeat({ network: this.info.name, text });
  }

  /** A new wallet, funded by the faucet. */
  async actor(name: string): Promise<Wallet> {
    const wallet = keyWallet(this.info, this.info.rpcUrl, secretKey(this.info.family));
    await this.client.faucet(wallet.address);
    this.say(`${name} makes a wallet, ${wallet.address}, and the faucet funds it`);
    return wallet;
  }

  /** The first that the network lists, which the faucet mints. */
  testToken(): { token: string; units(whole: number): bigint; spell(amount: string | bigint): string } {
    const [listed] = this.info.tokens;
    if (!listed) throw failure("unknown_token", `${this.info.name} lists no test token`);
    return {
      token: listed.address,
      units: (whole) => BigInt(whole) * 10n ** BigInt(listed.decimals),
      spell: (amount) => describeAmount({ address: listed.address, isNative: false, listed }, BigInt(amount)),
    };
  }

  /** Has the relayer compile a policy, and downloads what it made. */
  async compile(policy: object): Promise<DownloadedPolicy> {
    const policies = new PolicyClient(this.relayer);
    const { policyId, policyHash, constraints } = await this.relayer.waitForJob(await policies.compile(policy));
    this.say(
      `One job turns ${policyId} into ${constraints.toLocaleString("en-US")} constraints, keys and both verifiers`,
    );
    return policies.download(policyHash);
  }

  /** Tells each transaction of an action, with its cost. */
  async show<T extends { transactions: SentTransaction[] }>(action: Promise<T>): Promise<T> {
    const result = await action;
    for (const { summary, hash, cost } of result.transactions)
      this.#onBeat({ network: this.info.name, text: summary, hash, cost });
    return result;
  }

  /** Has the relayer pay for what the wallet signs, if it does that here for a caller with no key. */
  async sponsored<Name extends ActionName>(
    text: string,
    wallet: Wallet,
    action: Name,
    fields: ActionFields<Name>,
  ): Promise<void> {
    const signed = await this.client.authorize(wallet, action, fields).catch(unlessUnsponsored);
    if (!signed) return void (await this.show(this.client.send(wallet, action, fields)));
    await this.showJob(text, await this.client.relay(action, signed));
  }

  /** The same, for what a proof authorises. */
  async relayed<Name extends ActionName>(
    text: string,
    wallet: Wallet,
    action: Name,
    fields: ActionFields<Name> & object,
  ): Promise<void> {
    const job = await this.client.relay(action, fields).catch(unlessUnsponsored);
    await (job ? this.showJob(text, job) : this.show(this.client.send(wallet, action, fields)));
  }

  async showJob(text: string, job: Job<Pick<Beat, "hash" | "cost">>): Promise<void> {
    const { hash, cost } = await this.relayer.waitForJob(job);
    this.#onBeat({ network: this.info.name, text, hash, cost });
  }

  /** A transaction that someone else sent. */
  async showHash(text: string, hash: string): Promise<void> {
    this.#onBeat({ network: this.info.name, text, hash, cost: (await this.client.status(hash)).cost });
  }

  /** Fails the story unless the attempt is refused with this code. */
  async refused(text: string, code: string, attempt: Promise<unknown>): Promise<void> {
    const error = await attempt.then(
      () => new Error(`this was not refused: ${text}`),
      (cause: unknown) => cause,
    );
    if (!(error instanceof ProofrailError) || error.code !== code) throw error;
    this.say(`${text}: refused with ${code}, at no cost`);
  }
}

function unlessUnsponsored(error: ProofrailError): undefined {
  if (!["sponsoring_disabled", "unauthenticated"].includes(error.code)) throw error;
}

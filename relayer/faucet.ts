import type { FaucetGrant } from "../sdk/api.ts";
import type { Chain, Wallet } from "../sdk/chains/chain.ts";
import { nativeTransfer } from "../sdk/chains/native-transfer.ts";
import { sendAll } from "../sdk/chains/send.ts";
import { failure, ProofrailError } from "../sdk/errors.ts";

const MAX_WAITING = 100;

/** Gives away the native coin from a key of its own, by ordinary transactions. */
export class Faucet {
  readonly perHour: number;
  readonly #chain: Chain;
  readonly #wallet: Wallet;
  readonly #amount: bigint;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(chain: Chain, wallet: Wallet, { amount, perHour }: { amount: bigint; perHour: number }) {
    this.#chain = chain;
    this.#wallet = wallet;
    this.#amount = amount;
    this.perHour = perHour;
  }

  /** One at a time: two at once would share a nonce on EVM, and on Solana could be the very same transaction. */
  async fund(address: string): Promise<FaucetGrant> {
    if (this.#waiting >= MAX_WAITING)
      throw failure("rate_limited", `${MAX_WAITING} requests are waiting for the faucet`);
    this.#waiting++;
    const grant = this.#queue.then(() => this.#send(address)).finally(() => this.#waiting--);
    this.#queue = grant.catch(() => {});
    return grant;
  }

  async #send(address: string): Promise<FaucetGrant> {
    const from = this.#wallet.address;
    const prepared = await this.#chain.prepare(from, nativeTransfer(from, address, this.#amount)).catch((error) => {
      const isEmpty = error instanceof ProofrailError && error.code === "insufficient_funds";
      throw isEmpty ? failure("faucet_empty", `the faucet, ${from}, has run out`) : error;
    });
    const sent = await sendAll(this.#chain, this.#wallet, prepared);
    return { address, amount: `${this.#amount}`, hashes: sent.map(({ hash }) => hash) };
  }
}

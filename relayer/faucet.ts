import { walletOf } from "../host/signing/sign.ts";
import type { ServerKey } from "../host/signing/signer.ts";
import type { Chain } from "../sdk/chains/chain.ts";
import { nativeTransfer } from "../sdk/chains/native-transfer.ts";
import { sendAll } from "../sdk/chains/send.ts";
import { together } from "../sdk/chains/together.ts";
import type { FaucetGrant } from "../sdk/client/api.ts";
import { failure, ProofrailError, within } from "../sdk/errors.ts";
import { parseFields } from "../sdk/parsing/schema.ts";
import { mintTestToken } from "../sdk/tokens/mint-test-token.ts";
import { Turns } from "../sdk/waiting/turns.ts";

const MAX_WAITING = 100;

interface FaucetSettings {
  amount: bigint;
  testToken?: { address: string; amount: bigint };
  perHour: number;
}

/** Gives away the native coin, and mints the test token, from a key of its own, by ordinary transactions. */
export class Faucet {
  readonly perHour: number;
  /** The sender's. A key in a service that was down at the start may only later turn out to be one of them. */
  readonly feeKeys: Set<string> = new Set();
  readonly #chain: Chain;
  readonly #key: ServerKey;
  readonly #settings: FaucetSettings;
  readonly #turns = new Turns();

  constructor(chain: Chain, key: ServerKey, settings: FaucetSettings) {
    this.#chain = chain;
    this.#key = key;
    this.#settings = settings;
    if (settings.testToken)
      within("the faucet's testToken", () => parseFields(chain.address, settings.testToken?.address));
    this.perHour = settings.perHour;
  }

  /** One at a time: two at once would share a nonce on EVM, and on Solana could be the very same transaction. */
  async fund(address: string): Promise<FaucetGrant> {
    if (this.#turns.waiting >= MAX_WAITING)
      throw failure("rate_limited", `${MAX_WAITING} requests are waiting for the faucet`);
    return this.#turns.take(() => this.#send(address));
  }

  get address(): string | undefined {
    return this.#key.signer?.address;
  }

  async #send(address: string): Promise<FaucetGrant> {
    const wallet = walletOf(this.#chain, await this.#key.open());
    const from = wallet.address;
    if (this.feeKeys.has(from))
      throw failure("faucet_disabled", `the faucet's key, ${from}, is a fee key too; it needs one of its own`);
    const { amount, testToken } = this.#settings;
    const minting = testToken ? [mintTestToken(testToken.address, from, address, testToken.amount)] : [];
    const prepared = await this.#chain
      .prepare(from, together(nativeTransfer(from, address, amount), ...minting))
      .catch((error) => {
        const isEmpty = error instanceof ProofrailError && error.code === "insufficient_funds";
        throw isEmpty ? failure("faucet_empty", `the faucet, ${from}, has run out`) : error;
      });
    const sent = await sendAll(this.#chain, wallet, prepared);
    const tokens = testToken ? [{ token: testToken.address, amount: `${testToken.amount}` }] : [];
    return { address, amount: `${amount}`, tokens, hashes: sent.map(({ hash }) => hash) };
  }
}

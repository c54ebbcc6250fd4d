import { z } from "zod";
import type { Chain, Wallet } from "../chains/chain.ts";
import type { SentTransaction } from "../chains/send.ts";
import type { NetworkClient, SendOptions } from "../client/network-client.ts";
import { publicKeyOf, sign } from "../crypto/eddsa.ts";
import { failure, ProofrailError, within } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import { runRead } from "../modules/perform.ts";
import { parseFields } from "../parsing/schema.ts";
import { amountField } from "../tokens/amount.ts";
import { PASSING_FAULTS, poll } from "../waiting/poll.ts";
import { Turns } from "../waiting/turns.ts";
import { Attempts, type Signing } from "./attempts.ts";
import { errors } from "./errors.ts";
import { accountNonceField, balanceField, feeField, rollupIdField, signedOperationSchema } from "./fields.ts";
import type { Landed, Place } from "./history.ts";
import { accountKeyOf, deriveSecret } from "./keys.ts";
import { operationMessage, type SignedOperation } from "./operation.ts";
import { listed, type Member, type OperationStatus } from "./shapes.ts";
import { fetchMember, fetchRollup } from "./state.ts";

/** Enough for Solana and the local chains to finalize a recipient's first deposit. */
const RECIPIENT_WAIT_MS = 20_000;
/** The relayer may yet list a batch, and a reorg may have moved one. */
const UNSETTLED = [...PASSING_FAULTS, "index_unavailable", "incomplete_history"];

const paymentSchema = z.strictObject({
  to: z.string().optional(),
  amount: amountField("How much").pipe(balanceField as z.ZodType<bigint, bigint>),
  fee: feeField.prefault(0),
  nonce: accountNonceField.optional(),
});

/** `to` is an owner's address, by default the sender's. The fee is zero, and the nonce the next, unless given. */
export type Payment = z.input<typeof paymentSchema>;

export interface AccountOptions {
  /** The deployment at your own node; by default, the client's. */
  chain?: Chain;
  /** A circuit's key that you trust with your deposits, in place of the manifest's. */
  keyId?: string;
  /** That circuit's depth; by default, 20. */
  depth?: number | string;
  /** Also pay someone whose account is not yet finalized. A reorg could give its number to another. */
  acceptUnfinalized?: boolean;
}

/** By rollup and key. Payments take turns, since each needs the nonce after the last. */
const paying = new Map<string, Turns>();

/** One wallet's account in one rollup. Its key stays in this object. */
export class RollupAccount {
  readonly rollupId: string;
  /** What the chain knows the key by. */
  readonly key: bigint;
  readonly #client: NetworkClient;
  readonly #chain: Chain;
  readonly #wallet: Wallet;
  readonly #secret: Uint8Array;
  readonly #options: AccountOptions;
  /** For each payment whose nonce this object chose. */
  readonly #signings = new WeakMap<SignedOperation, Signing>();

  private constructor(place: Place, wallet: Wallet, secret: Uint8Array, options: AccountOptions) {
    this.rollupId = place.rollupId;
    this.key = accountKeyOf(publicKeyOf(secret));
    this.#client = place.client;
    this.#chain = place.chain;
    this.#wallet = wallet;
    this.#secret = secret;
    this.#options = options;
  }

  /** Has the wallet sign the text from which the key comes: twice, until it has an account. */
  static async connect(
    client: NetworkClient,
    wallet: Wallet,
    rollupId: string,
    options: AccountOptions = {},
  ): Promise<RollupAccount> {
    const id = parseFields(rollupIdField, rollupId);
    const chain = options.chain ?? (await client.chain());
    const member = await fetchMember(chain, id, parseFields(chain.address, wallet.address));
    const secret = await deriveSecret(wallet, id, member && BigInt(member.key));
    return new RollupAccount({ client, chain, rollupId: id }, wallet, secret, options);
  }

  /** It can be spent when it has the relayer's confirmations. */
  deposit(amount: Payment["amount"], options?: SendOptions): Promise<{ transactions: SentTransaction[] }> {
    const [{ rollupId, key }, { keyId, depth }] = [this, this.#options];
    return this.#client.send(this.#wallet, "rollup/deposit", { rollupId, amount, key, keyId, depth }, options);
  }

  /** After a failure it is safe to call again: the two tries cannot both be paid. */
  transfer(payment: Payment & { to: string }): Promise<OperationStatus> {
    return this.#pay("transfer", payment);
  }

  /** The same. Once it is on chain, the recipient takes it with `rollup/claim`. */
  withdraw(payment: Payment): Promise<OperationStatus> {
    return this.#pay("withdraw", payment);
  }

  #pay(kind: "transfer" | "withdraw", payment: Payment): Promise<OperationStatus> {
    const name = `${this.rollupId} ${this.key}`;
    const turns = paying.get(name) ?? new Turns();
    paying.set(name, turns);
    return turns
      .take(async () => this.send(await this.sign(kind, payment)))
      .finally(() => turns.waiting === 0 && paying.delete(name));
  }

  async sign(kind: "transfer" | "withdraw", payment: Payment): Promise<SignedOperation> {
    const [{ rollupId }, owner] = [this, parseFields(this.#chain.address, this.#wallet.address)];
    const { to = owner, nonce: given, ...sums } = parseFields(paymentSchema, payment);
    const { account, key } = await runRead(this.#chain, "rollup/member", { rollupId, owner });
    if (BigInt(key) !== this.key) throw refusal(errors, "wrong_account_key");
    const payee = within("to", () => parseFields(this.#chain.address, to));
    const terms = { kind, account, to: payee === owner ? account : await this.#recipient(payee), ...sums };
    const { sequence, isFrozen } = await fetchRollup(this.#chain, rollupId);
    const [attempts, time] = [this.#attempts(account), Date.now()];
    // An earlier try that landed before the freeze is told first.
    const kept = given ?? (await attempts.nonceFor(terms, isFrozen));
    if (isFrozen) throw refusal(errors, "rollup_frozen");
    const nonce = kept ?? (await this.#newNonce(owner, attempts));
    const signature = sign(this.#secret, operationMessage(rollupId, { ...terms, nonce }));
    const signed = { ...terms, nonce, publicKey: publicKeyOf(this.#secret), signature };
    if (given === undefined) this.#signings.set(signed, { sequence, time, isRetry: kept !== undefined });
    return signed;
  }

  #attempts(account: number): Attempts {
    return new Attempts({ client: this.#client, chain: this.#chain, rollupId: this.rollupId }, this.key, account);
  }

  /** No other try of this payment is outstanding, so a false one holds it up, or shows as `nonce_used`. */
  async #newNonce(owner: string, attempts: Attempts): Promise<number> {
    const { nextNonce } = await this.#client.read("rollup/balance", { rollupId: this.rollupId, owner });
    // A chain on this machine may have been started afresh, with the same rollup.
    const least = this.#client.relayer.isLoopback ? 0 : attempts.leastNonce();
    return Math.max(parseFields(accountNonceField, nextNonce), least);
  }

  /** The same operation again gives its status. That is the relayer's word, so it is never `final` or `dropped`. */
  async send(operation: SignedOperation): Promise<OperationStatus> {
    const signed = parseFields(signedOperationSchema, operation);
    const said = await this.#attempts(signed.account)
      .sending(signed, this.#signings.get(operation), () => {
        this.#signings.delete(operation);
        return this.#client.request<OperationStatus>(`rollup/${this.rollupId}/operations`, signed);
      })
      .catch((error) => {
        if (error instanceof ProofrailError && error.code === "nonce_gap")
          error.message += `. Retries keep the nonce ${signed.nonce} until you give another, and this one can be paid once the account gets there`;
        throw error;
      });
    return {
      ...said,
      ...listed(signed),
      nonce: signed.nonce,
      status: ["proved", "final"].includes(said.status) ? "proved" : "pending",
    };
  }

  /**
   * Until the node shows it in a finalized block. Throws `nonce_used` if it shows another payment under its nonce.
   * After any failure, a like payment is a retry of this one.
   */
  waitUntilFinal(
    operation: OperationStatus | SignedOperation,
    { timeoutMs = 3_600_000 } = {},
  ): Promise<OperationStatus> {
    const attempts = this.#attempts(operation.account);
    return attempts.awaiting(operation, () => this.#final(attempts, operation, timeoutMs));
  }

  async #final(
    attempts: Attempts,
    operation: OperationStatus | SignedOperation,
    timeoutMs: number,
  ): Promise<OperationStatus> {
    const { account, nonce } = operation;
    let landed: Landed | undefined;
    const final = await poll(timeoutMs, UNSETTLED, async () => {
      if (landed && landed.block > (await this.#chain.finalized())) return undefined;
      landed = await attempts.landedAt(nonce);
      return landed?.isFinal ? landed : undefined;
    });
    if (!final) {
      const message = `the node did not show the operation as final within ${timeoutMs / 1000} s; it may still be paid`;
      throw failure("timeout", message, { account, nonce });
    }
    if (!attempts.isLandingOf(final, operation)) throw refusal(errors, "nonce_used");
    return { ...listed(final), nonce, status: "final", sequence: final.sequence, hash: final.hash };
  }

  /** A signature names the recipient by number, and numbers follow the order of opening, so that must be settled. */
  async #recipient(owner: string): Promise<number> {
    const find = (finalized: boolean): Promise<Member | undefined> =>
      fetchMember(this.#chain, this.rollupId, owner, { finalized });
    let found = await find(false);
    if (found && !this.#options.acceptUnfinalized) found = await poll(RECIPIENT_WAIT_MS, [], () => find(true));
    if (!found) throw refusal(errors, "unknown_recipient");
    return found.account;
  }
}

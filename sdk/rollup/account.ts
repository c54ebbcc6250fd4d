import { z } from "zod";
import type { Chain, Wallet } from "../chains/chain.ts";
import type { SentTransaction } from "../chains/send.ts";
import type { NetworkClient } from "../client.ts";
import { publicKeyOf, sign } from "../eddsa.ts";
import { failure, ProofrailError } from "../errors.ts";
import { refusal } from "../module.ts";
import { runRead } from "../perform.ts";
import { poll } from "../poll.ts";
import { parseFields } from "../schema.ts";
import { amountField } from "../tokens/amount.ts";
import { errors } from "./errors.ts";
import { accountNonceField, balanceField, feeField, rollupIdField } from "./fields.ts";
import { accountKeyOf, deriveSecret } from "./keys.ts";
import { operationMessage, type SignedOperation } from "./operation.ts";
import type { Member, OperationStatus } from "./shapes.ts";

const paymentSchema = z.strictObject({
  to: z.string().optional(),
  amount: amountField("How much").pipe(balanceField as z.ZodType<bigint, bigint>),
  fee: feeField.prefault(0),
  nonce: accountNonceField.optional(),
});

/** `to` is an owner's address, by default the sender's. The fee is zero, and the nonce the next, unless given. */
export type Payment = z.input<typeof paymentSchema>;

/** One wallet's account in one rollup. Its key stays in this object. */
export class RollupAccount {
  readonly rollupId: string;
  /** What the chain knows the key by. */
  readonly key: bigint;
  readonly #client: NetworkClient;
  readonly #wallet: Wallet;
  readonly #secret: Uint8Array;
  readonly #chain?: Chain;

  private constructor(client: NetworkClient, wallet: Wallet, rollupId: string, secret: Uint8Array, chain?: Chain) {
    this.rollupId = rollupId;
    this.key = accountKeyOf(publicKeyOf(secret));
    this.#client = client;
    this.#wallet = wallet;
    this.#secret = secret;
    this.#chain = chain;
  }

  /**
   * Has the wallet sign the text from which the key comes.
   * @param options.chain Your own node. Without one, the relayer is trusted to say which account is a recipient's.
   */
  static async connect(
    client: NetworkClient,
    wallet: Wallet,
    rollupId: string,
    options: { chain?: Chain } = {},
  ): Promise<RollupAccount> {
    const id = parseFields(rollupIdField, rollupId);
    return new RollupAccount(client, wallet, id, await deriveSecret(wallet, id), options.chain);
  }

  /** Resolves once the relayer has seen it. It can be spent when it has the relayer's confirmations. */
  async deposit(amount: Payment["amount"]): Promise<{ transactions: SentTransaction[] }> {
    const sent = await this.#client.send(this.#wallet, "rollup/deposit", {
      rollupId: this.rollupId,
      amount,
      key: this.key,
    });
    await this.#client.confirm(sent.transactions.at(-1)?.hash as string);
    return sent;
  }

  async transfer(payment: Payment & { to: string }): Promise<OperationStatus> {
    return this.send(await this.sign("transfer", payment));
  }

  /** Once it is on chain, the recipient takes it with `rollup/claim`. */
  async withdraw(payment: Payment): Promise<OperationStatus> {
    return this.send(await this.sign("withdraw", payment));
  }

  async sign(kind: "transfer" | "withdraw", payment: Payment): Promise<SignedOperation> {
    const [{ rollupId }, owner] = [this, this.#wallet.address];
    const { to = owner, amount, fee, nonce: given } = parseFields(paymentSchema, payment);
    const { account, key } = await this.#member(owner);
    if (BigInt(key) !== this.key) throw refusal(errors, "wrong_account_key");
    const recipient = await this.#member(to).catch((error) => {
      throw error instanceof ProofrailError && error.code === "unknown_account"
        ? refusal(errors, "unknown_recipient")
        : error;
    });
    const nonce = given ?? (await this.#client.read("rollup/balance", { rollupId, owner })).nextNonce;
    const operation = { kind, account, to: recipient.account, amount, fee, nonce };
    const signature = sign(this.#secret, operationMessage(rollupId, operation));
    return { ...operation, publicKey: publicKeyOf(this.#secret), signature };
  }

  /** The same operation again gives its status, so this is safe to retry. A second `transfer` would pay twice. */
  send(operation: SignedOperation): Promise<OperationStatus> {
    return this.#client.request(`rollup/${this.rollupId}/operations`, operation);
  }

  async waitUntilFinal(
    { account, nonce }: Pick<OperationStatus, "account" | "nonce">,
    { timeoutMs = 3_600_000 } = {},
  ): Promise<OperationStatus> {
    const ended = await poll(
      timeoutMs,
      ["relayer_unavailable", "database_unavailable", "node_unavailable", "rate_limited"],
      async () => {
        const now = await this.#client.read("rollup/operation", { rollupId: this.rollupId, account, nonce });
        if (now.status === "dropped") throw refusal(errors, "rollup_frozen");
        return now.status === "final" ? now : undefined;
      },
    );
    if (ended) return ended;
    throw failure("timeout", `the operation was not final within ${timeoutMs / 1000} s; it goes on`, {
      account,
      nonce,
    });
  }

  #member(owner: string): Promise<Member> {
    const fields = { rollupId: this.rollupId, owner };
    return this.#chain ? runRead(this.#chain, "rollup/member", fields) : this.#client.read("rollup/member", fields);
  }
}

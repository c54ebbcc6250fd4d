import { z } from "zod";
import type { Chain, Wallet } from "../chains/chain.ts";
import type { SentTransaction } from "../chains/send.ts";
import { publicKeyOf, sign } from "../eddsa.ts";
import { failure, ProofrailError } from "../errors.ts";
import { refusal } from "../module.ts";
import type { NetworkClient, SendOptions } from "../network-client.ts";
import { runRead } from "../perform.ts";
import { PASSING_FAULTS, poll } from "../poll.ts";
import { parseFields } from "../schema.ts";
import { amountField } from "../tokens/amount.ts";
import { errors } from "./errors.ts";
import { accountNonceField, balanceField, feeField, rollupIdField } from "./fields.ts";
import { accountKeyOf, deriveSecret } from "./keys.ts";
import { operationMessage, type SignedOperation } from "./operation.ts";
import type { Member, OperationStatus } from "./shapes.ts";
import { fetchMember } from "./state.ts";

const TERMS = ["kind", "to", "amount", "fee"] as const;

const paymentSchema = z.strictObject({
  to: z.string().optional(),
  amount: amountField("How much").pipe(balanceField as z.ZodType<bigint, bigint>),
  fee: feeField.prefault(0),
  nonce: accountNonceField.optional(),
});

/** `to` is an owner's address, by default the sender's. The fee is zero, and the nonce the next, unless given. */
export type Payment = z.input<typeof paymentSchema>;

export interface AccountOptions {
  /** Your own node; by default, the client's `node`. Without one, the relayer is trusted to say which account is a recipient's. */
  chain?: Chain;
  /** With `chain`: also pay someone whose account is not yet finalized. A reorg could give its number to another. */
  acceptUnfinalized?: boolean;
}

/** One wallet's account in one rollup. Its key stays in this object. */
export class RollupAccount {
  readonly rollupId: string;
  /** What the chain knows the key by. */
  readonly key: bigint;
  readonly #client: NetworkClient;
  readonly #wallet: Wallet;
  readonly #secret: Uint8Array;
  readonly #options: AccountOptions;

  private constructor(
    client: NetworkClient,
    wallet: Wallet,
    rollupId: string,
    secret: Uint8Array,
    options: AccountOptions,
  ) {
    this.rollupId = rollupId;
    this.key = accountKeyOf(publicKeyOf(secret));
    this.#client = client;
    this.#wallet = wallet;
    this.#secret = secret;
    this.#options = options;
  }

  /** Has the wallet sign the text from which the key comes. */
  static async connect(
    client: NetworkClient,
    wallet: Wallet,
    rollupId: string,
    options: AccountOptions = {},
  ): Promise<RollupAccount> {
    const id = parseFields(rollupIdField, rollupId);
    const chain = options.chain ?? (await client.ownChain());
    return new RollupAccount(client, wallet, id, await deriveSecret(wallet, id), { ...options, chain });
  }

  /** Resolves once the relayer has seen it. It can be spent when it has the relayer's confirmations. */
  async deposit(amount: Payment["amount"], options?: SendOptions): Promise<{ transactions: SentTransaction[] }> {
    const fields = { rollupId: this.rollupId, amount, key: this.key };
    const sent = await this.#client.send(this.#wallet, "rollup/deposit", fields, options);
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
    // A false number for the sender cannot spend its balance, so paying oneself takes nobody's word.
    const recipient = isSameAddress(to, owner) ? account : await this.#recipient(to);
    const nonce = given ?? (await this.#client.read("rollup/balance", { rollupId, owner })).nextNonce;
    const operation = { kind, account, to: recipient, amount, fee, nonce };
    const signature = sign(this.#secret, operationMessage(rollupId, operation));
    return { ...operation, publicKey: publicKeyOf(this.#secret), signature };
  }

  /** The same operation again gives its status, so this is safe to retry. A second `transfer` would pay twice. */
  send(operation: SignedOperation): Promise<OperationStatus> {
    return this.#client.request(`rollup/${this.rollupId}/operations`, operation);
  }

  /** Throws `nonce_used` if another operation takes its nonce. */
  async waitUntilFinal(
    operation: OperationStatus | SignedOperation,
    { timeoutMs = 3_600_000 } = {},
  ): Promise<OperationStatus> {
    const { account, nonce } = operation;
    const ended = await poll(timeoutMs, PASSING_FAULTS, async () => {
      const now = await this.#client.read("rollup/operation", { rollupId: this.rollupId, account, nonce });
      if (TERMS.some((name) => `${now[name]}` !== `${operation[name]}`)) throw refusal(errors, "nonce_used");
      if (now.status === "dropped") throw refusal(errors, "rollup_frozen");
      return now.status === "final" ? now : undefined;
    });
    if (ended) return ended;
    throw failure("timeout", `the operation was not final within ${timeoutMs / 1000} s; it goes on`, {
      account,
      nonce,
    });
  }

  #member(owner: string): Promise<Member> {
    const [{ chain }, fields] = [this.#options, { rollupId: this.rollupId, owner }];
    return chain ? runRead(chain, "rollup/member", fields) : this.#client.read("rollup/member", fields);
  }

  /** A signature names the recipient by number, and numbers follow the order of opening, so that must be settled. */
  async #recipient(owner: string): Promise<number> {
    const [{ rollupId }, { chain, acceptUnfinalized }] = [this, this.#options];
    try {
      if (!chain) {
        const { account, isOpen } = await this.#client.read("rollup/balance", { rollupId, owner });
        if (isOpen) return account;
      } else {
        const finalized = !acceptUnfinalized;
        const found = await fetchMember(chain, rollupId, parseFields(chain.address, owner), { finalized });
        if (found) return found.account;
      }
    } catch (error) {
      if (!(error instanceof ProofrailError && error.code === "unknown_account")) throw error;
    }
    throw refusal(errors, "unknown_recipient");
  }
}

/** Only EVM addresses have more than one spelling. */
function isSameAddress(a: string, b: string): boolean {
  return a.startsWith("0x") ? a.toLowerCase() === b.toLowerCase() : a === b;
}

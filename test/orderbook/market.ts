import { randomBytes } from "node:crypto";
import { Contract, MaxUint256 } from "ethers";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { toHex, ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { publicKeyOf } from "../../sdk/crypto/eddsa.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { counterAddress, orderAccounts, reservationAddress } from "../../sdk/orderbook/accounts.ts";
import { orderIdOf, reservationIdOf } from "../../sdk/orderbook/ids.ts";
import { accountHash, payeeCommitment } from "../../sdk/orderbook/payee.ts";
import { provePayment } from "../../sdk/orderbook/payment.ts";
import { attestorIdOf } from "../../sdk/orderbook/rail.ts";
import { signReceipt } from "../../sdk/orderbook/receipt.ts";
import { askToken } from "../../sdk/tokens/erc20.ts";
import { resolveMint } from "../../sdk/tokens/resolve.ts";
import { associatedAddress, tokenAmount } from "../../sdk/tokens/spl.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { Vaults } from "../support/vaults.ts";

export const UNIT = 10n ** 6n;
/** Of the usual reservation, of 25 tokens: 2%. */
export const BOND = UNIT / 2n;
export const WINDOW = 3600;
export const ATTESTOR_SECRET = randomBytes(32);
export const idOf = (secret) => attestorIdOf(publicKeyOf(secret));
export const ATTESTOR = idOf(ATTESTOR_SECRET);
export const newNonce = () => toHex(randomBytes(32));
export const newPayee = () => ({ account: "XX12 3456 7890", name: "Alice", salt: `${randomSalt()}` });

/** A receipt that settles the deal, but for `changes`. */
export function receiptFor({ order, reservation, payee }, changes = {}, secret = ATTESTOR_SECRET) {
  const { reference: reservationId, fiatAmount, currency, reservedAt: paidAt } = reservation;
  const facts = { payment: `${randomSalt()}`, account: `${accountHash(payee.account)}`, method: order.method };
  return signReceipt(secret, { ...facts, reservationId, fiatAmount, currency, paidAt, completed: true, ...changes });
}

const circuits = new Map();

/** The order book of one token on one chain; by default, the test token's. */
export class Market {
  constructor(on, token) {
    this.on = on;
    this.wallets = new Vaults(on, token);
  }

  get token() {
    return this.wallets.token;
  }

  /** As the relayer serves it. */
  circuit() {
    const { keyId } = this.on.manifest.circuits.payment;
    if (!circuits.has(keyId)) circuits.set(keyId, new RelayerClient(this.on.url).circuit(keyId));
    return circuits.get(keyId);
  }

  /** Gives the last transaction, and the action's result. */
  async send(wallet, action, fields) {
    const { transactions, ...result } = await this.on.client.send(wallet, `orderbook/${action}`, fields);
    return { ...result, ...transactions.at(-1) };
  }

  terms(payee, changes) {
    const terms = { token: this.token, amount: 100n * UNIT, currency: "EUR", price: "0.92", method: "sepa" };
    return {
      ...terms,
      minFill: 10n * UNIT,
      bond: UNIT / 5n,
      payee: payeeCommitment(payee),
      attestor: ATTESTOR,
      ...changes,
    };
  }

  /** 100 tokens at 0.92 EUR, but for `changes`. */
  async offer(seller, changes = {}) {
    const payee = newPayee();
    const { orderId, ...sent } = await this.send(seller, "create", this.terms(payee, changes));
    return { orderId, payee, sent };
  }

  /** Gives a deal: all that a proof needs but the receipt. */
  async reserve(wallet, { orderId, payee }, amount = 25n * UNIT, more = {}) {
    const { reservationId, ...sent } = await this.send(wallet, "reserve", { orderId, amount, ...more });
    const [order, reservation] = [await this.order({ orderId }), await this.reservation({ reservationId })];
    return { orderId, reservationId, order, reservation, payee, sent };
  }

  end(wallet, action, { reservationId }, to = undefined) {
    return this.send(wallet, action, { reservationId, to });
  }

  cancel(wallet, { orderId }) {
    return this.send(wallet, "cancel", { orderId });
  }

  async prove(deal, receipt = receiptFor(deal)) {
    return provePayment(await this.circuit(), { ...deal, receipt });
  }

  async fill(wallet, deal, receipt) {
    return this.send(wallet, "fill", await this.prove(deal, receipt));
  }

  order({ orderId }) {
    return this.on.client.read("orderbook/order", { orderId });
  }

  reservation({ reservationId }) {
    return this.on.client.read("orderbook/reservation", { reservationId });
  }

  /** What each wallet gains while `work` runs. */
  async gains(wallets, work) {
    const balances = () => Promise.all(wallets.map((wallet) => this.wallets.inWallet(wallet)));
    const before = await balances();
    await work();
    return (await balances()).map((balance, i) => balance - before[i]);
  }

  /** The tokens behind these sellers' orders. On EVM, that is all of the contract's. */
  held(sellers) {
    return this.on.chain.match({
      evm: (chain) => askToken(chain, this.token, "balanceOf", chain.contract("orderbook").address),
      solana: async (chain) => {
        const mint = await resolveMint(chain, this.token);
        let sum = 0n;
        for (const { address: seller } of sellers) {
          const account = await chain.account(orderAccounts(chain, { orderId: newNonce(), seller }, mint).escrow);
          sum += account ? tokenAmount(account.data) : 0n;
        }
        return sum;
      },
    });
  }

  /** So that a raw call needs no approval before it. */
  allow(wallet) {
    return this.on.chain.match({
      evm: async (chain) => {
        const token = new Contract(this.token, readArtifact("contracts/tokens/TestToken").abi, this.on.signer(wallet));
        await (await token.approve(chain.contract("orderbook").address, MaxUint256)).wait();
      },
      solana: async () => {},
    });
  }

  /** Past the SDK's checks. `changes` are to the contracts' `Terms`, and `swaps` to Solana's accounts and arguments. */
  rawCreate(seller, changes = {}, swaps = {}) {
    const { price: _, ...given } = this.terms(newPayee());
    const terms = {
      ...given,
      rate: 92n * 10n ** 9n,
      paymentWindow: WINDOW,
      expiresAt: 0n,
      requestId: ZERO_HASH,
      ...changes,
    };
    const nonce = swaps.nonce ?? newNonce();
    return this.on.sendRaw(seller, {
      evm: (chain) => [chain.contract("orderbook").call("create", terms, nonce)],
      solana: async (chain) => {
        const orderId = swaps.orderId ?? orderIdOf(chain.deployment, seller.address, terms, nonce);
        const mint = await resolveMint(chain, this.token);
        const own = { seller: seller.address, source: associatedAddress(mint, seller.address) };
        const accounts = { ...orderAccounts(chain, { orderId, ...own }, mint), ...own, ...swaps };
        return [chain.program("orderbook").instruction("create", accounts, { orderId, terms, nonce })];
      },
    });
  }

  async rawReserve(wallet, { orderId }, amount, { buyer = wallet.address, nonce = newNonce(), ...swaps } = {}) {
    const from = wallet.address;
    return this.on.sendRaw(wallet, {
      evm: (chain) => [chain.contract("orderbook").call("reserve", orderId, amount, buyer, nonce)],
      solana: async (chain) => {
        const { reservationId = reservationIdOf(chain.deployment, { orderId, from, buyer, amount, nonce }) } = swaps;
        const mint = await resolveMint(chain, this.token);
        const accounts = {
          ...orderAccounts(chain, await this.order({ orderId }), mint),
          ...{
            payer: from,
            counter: counterAddress(chain),
            reservation: reservationAddress(chain, reservationId),
            source: associatedAddress(mint, from),
          },
          ...swaps,
        };
        return [chain.program("orderbook").instruction("reserve", accounts, { reservationId, amount, buyer, nonce })];
      },
    });
  }
}

import { reconcile } from "../../../relayer/vault/reconcile.ts";
import { connect, keyWallet, secretKey } from "../../../sdk/chains/connect.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { afterFile } from "../../support/hooks.ts";
import { settings } from "../../support/relayer.ts";
import { testStack } from "../../support/stack.ts";

let started;

/** Apart from the stack that other tests share, since these damage its database and take tokens from its vault. */
function ownStack() {
  started ??= testStack({ slotMs: 40, config: settings() }).then((stack) => {
    // It asks both nodes ten times a second, whether or not a test needs it.
    afterFile(() => {
      started = undefined;
      return stack.stop();
    });
    return stack;
  });
  return started;
}

class VaultChain {
  constructor(name) {
    this.name = name;
  }

  /** Call in `before`. */
  open = async () => {
    const { url, context, networks } = await ownStack();
    const { manifest, rpcUrl, accounts } = networks.find(({ name }) => name === this.name);
    Object.assign(this, { url, context, manifest, rpcUrl, accounts, token: manifest.tokens[0].address });
    this.client = new RelayerClient(url).network(this.name);
    this.chain = connect(manifest, rpcUrl);
    this.indexer = context.networks.get(this.name).indexer;
  };

  stranger() {
    const secret = secretKey(this.manifest.family);
    return { ...keyWallet(this.manifest, this.rpcUrl, secret), secret };
  }

  /** A new wallet, with this much in its vault. */
  async owner(amount) {
    const wallet = this.stranger();
    await this.client.faucet(wallet.address);
    if (amount) await this.send(wallet, "deposit", { amount });
    return wallet;
  }

  /** Resolves once it is indexed. */
  async send(wallet, action, fields) {
    const { transactions } = await this.client.send(wallet, `vault/${action}`, { token: this.token, ...fields });
    await this.catchUp();
    return transactions.at(-1);
  }

  async catchUp() {
    if (!(await this.indexer.catchUp(await this.chain.head(), 60_000))) throw new Error("the index is stuck");
  }

  async balance({ address }, client = this.client) {
    const { items } = await client.read("vault/balances", { owner: address });
    return items.find(({ token }) => token === this.token);
  }

  async history({ address }, client = this.client) {
    const { items } = await client.read("vault/transactions", { owner: address });
    return items.map(({ type, amount }) => `${type} ${amount}`);
  }

  async tvl() {
    const { items } = await this.client.read("vault/tvl", {});
    return BigInt(items.find(({ token }) => token === this.token)?.total ?? 0);
  }

  reconcile(context = this.context, last = undefined) {
    return reconcile(context, context.networks.get(this.name), last);
  }
}

export const evm = new VaultChain("evm-local");
export const solana = new VaultChain("solana-local");
export const chains = [evm, solana];

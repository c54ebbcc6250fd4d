import { ContractFactory } from "ethers";
import { connect, keyWallet } from "../../../sdk/chains/connect.ts";
import { evmSigner } from "../../../sdk/chains/evm/wallet.ts";
import { sendAll } from "../../../sdk/chains/send.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { modules } from "../../../sdk/modules/list.ts";
import { prepareAction } from "../../../sdk/modules/perform.ts";
import { readArtifact } from "../../../toolchain/contracts/artifact.ts";
import { testDatabase } from "../../support/database.ts";
import { faultProxy } from "../../support/fault-proxy.ts";
import { atEnd } from "../../support/hooks.ts";
import { relayerOn } from "../../support/relayer.ts";
import { testStack } from "../../support/stack.ts";
import { PATIENCE_MS, uniqueName } from "../indexer/rig.ts";

let shared;
/** Chains that may be reorganised, and a database in which each test has a network of its own. */
function world() {
  shared ??= testStack({ slotMs: 40 }).then(async (stack) => {
    atEnd(stack.stop);
    const wallets = {};
    for (const { name, family, manifest, rpcUrl, accounts } of stack.networks) {
      wallets[family] = keyWallet(manifest, rpcUrl, accounts.deployer.secretKey);
      await new RelayerClient(stack.url).network(name).faucet(wallets[family].address);
    }
    await stack.stopRelayer();
    return { stack, wallets, database: await testDatabase() };
  });
  return shared;
}

/** A network that starts at the chain's head, with transactions that go past its relayer. */
export class Site {
  #relayers = [];

  static async on(family) {
    const { stack, wallets, database } = await world();
    const { manifest, rpcUrl, accounts } = stack.networks.find((it) => it.family === family);
    const chain = connect(manifest, rpcUrl);
    return Object.assign(new Site(), {
      database,
      chain,
      rpcUrl,
      accounts,
      wallet: wallets[family],
      keyId: manifest.circuits.threshold.keyId,
      proxy: await faultProxy(rpcUrl),
      manifest: { ...manifest, name: uniqueName(), startBlock: (await chain.head()) + 1 },
    });
  }

  /** Stops any earlier relayer, and starts one with these changes to the manifest. */
  async serve(changes = {}, config = {}) {
    await Promise.all(this.#relayers.splice(0).map(({ stop }) => stop()));
    this.manifest = { ...this.manifest, ...changes };
    const networks = [{ manifest: this.manifest, rpcUrl: this.proxy.url, publicRpcUrl: this.rpcUrl }];
    const relayer = await relayerOn(this.database, { roles: ["api", "indexer"], networks, ...config });
    this.#relayers.push(relayer);
    this.url = relayer.url;
    this.context = relayer.context;
    this.indexer = relayer.context.networks.get(this.manifest.name).indexer;
    this.client = new RelayerClient(this.url).network(this.manifest.name);
  }

  /** Gives the last transaction's status. */
  async send(action, fields) {
    const { transactions } = await prepareAction(this.chain, action, { from: this.wallet.address, ...fields });
    return (await sendAll(this.chain, this.wallet, transactions)).at(-1);
  }

  deposit(amount) {
    return this.send("vault/deposit", { token: "tUSD", amount });
  }

  setName(name = uniqueName()) {
    return this.send("verifier/set-name", { name, keyId: this.keyId });
  }

  async indexed({ hash, block }) {
    if (!(await this.indexer.catchUpWith(hash, block, PATIENCE_MS))) throw new Error(this.indexer.health().reason);
  }

  /** Changes to the manifest that leave the vault, and with `more` the verifier too, as an app named `registry`. */
  asRegistry(more) {
    const { verifier, vault } = this.chain.deployment.contracts;
    const { abi, idl } = modules.verifier;
    if (!more) return { contracts: { vault }, apps: undefined };
    const registry = { ...(this.manifest.family === "evm" ? { abi } : { idl }), ...more };
    return { contracts: { vault, registry: verifier }, apps: { registry } };
  }

  /** Deploys test/contracts/Guild.sol, and gives the changes to the manifest that make it an app. */
  async withGuild(more = {}) {
    const { abi, bytecode } = readArtifact("test/contracts/Guild");
    const signer = evmSigner(this.accounts.deployer.secretKey, this.rpcUrl, this.manifest.chainId);
    const contract = await (await new ContractFactory(abi, bytecode, signer).deploy()).waitForDeployment();
    const changes = {
      contracts: { ...this.manifest.contracts, guild: contract.target },
      apps: { guild: { abi, ...more } },
    };
    this.chain = connect({ ...this.manifest, ...changes }, this.rpcUrl);
    return changes;
  }

  async stop() {
    await Promise.all(this.#relayers.map(({ stop }) => stop()));
    this.proxy.close();
  }
}

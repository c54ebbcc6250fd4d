import { setTimeout as sleep } from "node:timers/promises";
import { packagePath } from "../../host/paths.ts";
import { scratchConfig } from "../../scripts/dev/scratch-stack.ts";
import { connect, keyWallet, secretKey } from "../../sdk/chains/connect.ts";
import { evmSigner } from "../../sdk/chains/evm/wallet.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { examplePrograms } from "../examples/programs.ts";
import { atEnd } from "./hooks.ts";
import { ShortCutClient } from "./short-cut.ts";
import { testStack } from "./stack.ts";
import { lighthouseStandIn } from "./wallets/lighthouse.ts";

export const RECORD_READER = "DXUpiHDkMyQToEX1xQeqV3oUGJHb5eEDfGqZnmLw3edd";
export const SAMPLER = "Samp1er111111111111111111111111111111111111";
export const CREDENTIAL_READER = "MMEpbCD2cgikfaAgiUXX1oyBGPwigEsRos38C4JrHY6";

const programs = [
  { id: SAMPLER, path: packagePath("test/programs/bin/sampler.so"), upgradeAuthority: SAMPLER },
  {
    id: CREDENTIAL_READER,
    path: packagePath("test/programs/bin/credential_reader.so"),
    upgradeAuthority: CREDENTIAL_READER,
  },
  { id: RECORD_READER, path: packagePath("test/programs/bin/record_reader.so"), upgradeAuthority: RECORD_READER },
  ...examplePrograms,
];

let shared;

/** One stack serves every test file. Tests stay apart by using new wallets, keys and names. */
export function sharedStack() {
  // It idles for most of a run, and a test that waits on the index hurries it.
  const indexer = { pollMs: 1000 };
  const options = { slotMs: 40, programs: [...programs, lighthouseStandIn()] };
  shared ??= testStack({ ...options, config: { ...scratchConfig(), indexer } }).then((stack) => {
    atEnd(stack.stop);
    return stack;
  });
  return shared;
}

class TestChain {
  constructor(name) {
    this.name = name;
  }

  /** Call in `before`. */
  open = async () => {
    const { networks, url } = await sharedStack();
    this.attach(
      networks.find(({ name }) => name === this.name),
      url,
    );
  };

  /** Points this at a network's `manifest` and `rpcUrl`, and at a relayer that serves it. */
  attach(network, url) {
    Object.assign(this, network, { url });
    this.client = new RelayerClient(url).network(network.manifest.name);
    this.chain = connect(this.manifest, this.rpcUrl);
  }

  /** In place of `open`, where only a contract's rules are tested, and nothing but `client.read` asks the index. */
  openForRules = async () => {
    await this.open();
    this.client = new ShortCutClient(new RelayerClient(this.url), this.name);
  };

  /** A new wallet with nothing in it. */
  stranger() {
    const secret = secretKey(this.family);
    return { ...keyWallet(this.manifest, this.rpcUrl, secret), secret };
  }

  async actor() {
    const wallet = this.stranger();
    await this.client.faucet(wallet.address);
    return wallet;
  }

  /** A block's or slot's time, in Unix seconds. */
  timeOf(block) {
    return this.chain.match({
      evm: async ({ rpc }) => Number((await rpc("eth_getBlockByNumber", `0x${block.toString(16)}`, false)).timestamp),
      solana: ({ rpc }) => rpc("getBlockTime", block),
    });
  }

  /** The chain's clock, which tests move forward: never compare it with this machine's. */
  async now() {
    await this.advanceTime(0);
    return this.timeOf(await this.chain.head());
  }

  /** Resolves once the newest block or slot shows it. */
  advanceTime(seconds) {
    return this.chain.match({
      async evm({ rpc }) {
        await rpc("evm_increaseTime", seconds);
        await rpc("evm_mine");
      },
      solana: async ({ rpc }) => {
        if (seconds === 0) return;
        await rpc("localnet_advanceTime", seconds);
        const slot = await rpc("getSlot", { commitment: "processed" });
        while ((await this.chain.head()) <= slot) await sleep(10);
      },
    });
  }

  signer(wallet) {
    return evmSigner(wallet.secret, this.rpcUrl, this.manifest.chainId);
  }

  /**
   * Sends calls as they are, past every check that the SDK makes, so that a refusal is the chain's own.
   * `evm` and `solana` each get their adapter, and give a list with one call, or instruction, for each transaction.
   */
  async sendRaw(wallet, { evm, solana }) {
    const items = await this.chain.match({ evm, solana });
    const sent = [];
    for (const item of items) {
      const steps = {
        evm: async () => [{ ...item, summary: "" }],
        solana: async () => [{ instructions: [item].flat(), summary: "" }],
      };
      sent.push(...(await sendAll(this.chain, wallet, await this.chain.prepare(wallet.address, steps))));
    }
    return sent;
  }
}

export const evm = new TestChain("evm-local");
export const solana = new TestChain("solana-local");
export const chains = [evm, solana];

import { SCOPES } from "../../../relayer/modules.ts";
import { senderSchema } from "../../../relayer/settings/network.ts";
import { connect, keyWallet, secretKey } from "../../../sdk/chains/connect.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { testDatabase } from "../../support/database.ts";
import { eventually } from "../../support/eventually.ts";
import { faultProxy } from "../../support/fault-proxy.ts";
import { atEnd } from "../../support/hooks.ts";
import { http } from "../../support/http.ts";
import { relayerOn, settings } from "../../support/relayer.ts";
import { testStack } from "../../support/stack.ts";
import { statementsOn } from "../../support/statements.ts";

export const QUICK = {
  "evm-local": { feeCap: 10 ** 11, dailyBudget: `${10n ** 21n}` },
  "solana-local": { feeCap: 10 ** 6, dailyBudget: 10 ** 12 },
  pace: { confirmations: 1, pollSeconds: 0.02, resendSeconds: 0.1, replaceSeconds: 3600, leaseSeconds: 5, maxBatch: 1 },
};

let started;

/** Chains apart from those that other tests share, since these stop their mining and reorganise them. */
function ownParts() {
  started ??= testStack({ slotMs: 30, config: settings({ roles: ["api"] }) }).then(async (stack) => {
    atEnd(stack.stop);
    return { stack, database: await testDatabase() };
  });
  return started;
}

/** One chain, with its funding and its statements. */
export async function benchOf(stack, name) {
  const { manifest, rpcUrl, family } = stack.networks.find((it) => it.name === name);
  const [chain, direct] = [connect(manifest, rpcUrl), new RelayerClient(stack.url).network(name)];
  function stranger() {
    const secret = secretKey(family);
    return { ...keyWallet(manifest, rpcUrl, secret), secret };
  }
  async function funded() {
    const wallet = stranger();
    await direct.faucet(wallet.address);
    return wallet;
  }
  const statement = await statementsOn(direct, await funded());
  return {
    name,
    manifest,
    rpcUrl,
    chain,
    rpc: chain.rpc,
    direct,
    stranger,
    funded,
    statement,
    token: manifest.tokens[0].address,
  };
}

/** Call in `describe`. `rig.start` gives a relayer behind a proxy, with a new fee key; it is stopped after the test. */
export function useRig(name) {
  const [rig, running] = [{}, []];
  before(async () => {
    const { stack, database } = await ownParts();
    Object.assign(rig, await benchOf(stack, name), { database });
  });
  afterEach(async () => {
    // The queue's tables are made by the first relayer.
    if (running.length === 0) return;
    await Promise.all(running.splice(0).map((relayer) => relayer.stop()));
    await rig.database.query("truncate jobs, sends, spending, fee_keys, rate_windows, webhooks, pgboss.job");
  });

  rig.start = async ({ keys, sender, network, config, faults = {}, database = rig.database } = {}) => {
    keys ??= [await rig.funded()];
    const proxy = await faultProxy(rig.rpcUrl, faults);
    const feeKeys = keys.map(({ secret }) => secret);
    const terms = senderSchema(".", {}).parse({ feeKeys, ...QUICK[name], ...QUICK.pace, ...sender });
    const relayer = await relayerOn(database, {
      roles: ["api", "sender", "indexer"],
      indexer: { pollMs: 500 },
      ...config,
      access: { ...settings().access, anonymous: [...SCOPES], ...config?.access },
      networks: [{ manifest: rig.manifest, rpcUrl: proxy.url, sender: terms, ...network }],
    });
    running.push(relayer);
    const client = new RelayerClient(relayer.url);
    return {
      ...relayer,
      proxy,
      faults,
      keys,
      key: keys[0],
      client,
      network: client.network(name, { node: rig.rpcUrl }),
      record: (fields = rig.statement()) => client.network(name).relay("verifier/record", fields),
      ended: (job) => client.waitForJob(job, { timeoutMs: 180_000 }),
      statusOf: async ({ id }) => (await client.job(id)).status,
      health: async () => (await http(`${relayer.url}/health`)).body,
      spent: async (budget = "all") =>
        BigInt((await rig.database.query("select spent from spending where budget = $1", [budget]))[0].spent),
    };
  };
  return rig;
}

/** Resolves once the sender has taken this many more turns, each of which asks the node for `method`. */
export async function turns({ proxy }, method, count = 5) {
  const goal = proxy.callsTo(method).length + count;
  await eventually(() => proxy.callsTo(method).length >= goal);
}

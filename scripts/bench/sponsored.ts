import { NonceManager } from "ethers";
import { evmSigner } from "../../sdk/chains/evm/wallet.ts";
import { jsonRpc } from "../../sdk/chains/rpc.ts";
import type { Stack } from "../dev/stack.ts";
import type { Figures } from "./figure.ts";
import type { Postgres } from "./postgres.ts";
import { type Customer, customerOf, evmOf, UNBOUNDED, withServe } from "./serve.ts";
import { callMakers, type SponsoredCall } from "./sponsored-calls.ts";

const [WARM_UP, CALLS] = [100, 300];
const CLIENTS = 16;
const USUAL_QUEUE = 1000;
/** How many of a full queue's jobs are sent before its memory is read. */
const DRAINED = 500;

const senderOn = (stack: Stack, more: object = {}): object => ({
  sender: {
    feeKeys: [evmOf(stack).accounts.feeKeys[0]?.secretKey],
    feeCap: 10 ** 11,
    dailyBudget: UNBOUNDED,
    confirmations: 1,
    pollSeconds: 0.05,
    ...more,
  },
});

async function post({ client }: Customer, network: string, calls: SponsoredCall[]): Promise<void> {
  const left = calls.values();
  const send = async (): Promise<void> => {
    for (const { action, fields } of left) await client.network(network).relay(action, fields as never);
  };
  await Promise.all(Array.from({ length: CLIENTS }, send));
}

/** Calls a second, after a warm-up with the first ones. */
async function rateOf(
  calls: SponsoredCall[],
  send: (some: SponsoredCall[], total: number) => Promise<unknown>,
): Promise<number> {
  await send(calls.slice(0, WARM_UP), WARM_UP);
  const start = performance.now();
  await send(calls.slice(WARM_UP), calls.length);
  return Math.round((10_000 * CALLS) / (performance.now() - start)) / 10;
}

export async function measureSponsored(stack: Stack, postgres: Postgres): Promise<Figures> {
  const { name, manifest, rpcUrl, accounts } = evmOf(stack);
  const { records, transfers } = await callMakers(stack);
  await stack.stopRelayer();
  const bare = new NonceManager(evmSigner(accounts.deployer.secretKey, rpcUrl, manifest.chainId));
  const figures: Figures = {};
  for (const [figure, make, what] of [
    [
      "relayer.sponsored",
      records,
      "`verifier/record` calls, each with its own proof of a circuit with one public input",
    ],
    ["relayer.sponsored.transfer", transfers, "signed vault transfers, which cost the chain far less"],
  ] as const) {
    const baseline = await rateOf(await make(WARM_UP + CALLS), async (calls) => {
      const sent = [];
      for (const { call } of calls) sent.push(await bare.sendTransaction(call));
      for (const transaction of sent) await transaction.wait();
    });
    async function relayed(settings?: object): Promise<number> {
      const [calls, databaseUrl] = [await make(WARM_UP + CALLS), await postgres.create()];
      return withServe(stack, databaseUrl, senderOn(stack, settings), async (url) => {
        const customer = await customerOf(url, databaseUrl, name);
        return rateOf(calls, (some, total) => post(customer, name, some).then(() => customer.succeeded(total)));
      });
    }
    const value = await relayed({ maxBatch: 1 });
    const method =
      make === records
        ? `${CALLS} ${what}, on the local EVM chain, after ${WARM_UP} more as a warm-up. From the first request until the WebSocket ` +
          `has told of the last success, with ${CLIENTS} requests at a time under an API key. One \`proofrail serve\` process ` +
          `has all four roles, one fee key, one confirmation, no batching, so that it sends the baseline's calls, and PostgreSQL ${postgres.version}. The baseline has one key ` +
          "under ethers' `NonceManager`, awaits `sendTransaction` for each ready-made call, and then awaits the receipts."
        : `The same with ${what}.`;
    figures[figure] = { value, unit: "a second", baseline, baselineName: "a bare ethers loop", method };
    if (make === records)
      figures[`${figure}.batched`] = {
        ...figures[figure],
        value: await relayed(),
        method: `As \`${figure}\`, with the default batching. That saves gas, and costs the node more simulations.`,
      };
  }
  return figures;
}

export async function measureQueueMemory(stack: Stack, postgres: Postgres): Promise<Figures> {
  const { name, rpcUrl } = evmOf(stack);
  const [{ transfers }, rpc] = [await callMakers(stack), jsonRpc(rpcUrl, name)];
  await stack.stopRelayer();

  async function mebibytesWith(queued: number): Promise<number> {
    const [calls, databaseUrl] = [await transfers(queued), await postgres.create()];
    await rpc("evm_setAutomine", false);
    await rpc("anvil_dropAllTransactions");
    return withServe(stack, databaseUrl, senderOn(stack), async (url) => {
      const resident = async (): Promise<number> =>
        Number(/^process_resident_memory_bytes (\d+)/m.exec(await (await fetch(`${url}/metrics`)).text())?.[1]);
      const customer = await customerOf(url, databaseUrl, name);
      await post(customer, name, calls);
      const full = await resident();
      await rpc("evm_setAutomine", true);
      await rpc("evm_mine");
      await customer.succeeded(DRAINED);
      return Math.round(Math.max(full, await resident()) / 2 ** 20);
    });
  }
  const baseline = await mebibytesWith(USUAL_QUEUE);
  const method =
    "Resident memory of a new `proofrail serve` process on PostgreSQL. Signed transfers are queued while the chain mines " +
    `nothing. The figure is the larger of two readings: with the queue full, and after ${DRAINED} have then been sent.`;
  return {
    "relayer.memory": {
      value: await mebibytesWith(10 * USUAL_QUEUE),
      unit: "MiB",
      baseline,
      baselineName: "1,000 jobs queued, not 10,000",
      method,
    },
  };
}

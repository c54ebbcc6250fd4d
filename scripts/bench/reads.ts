import { spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { writeJsonFile } from "../../relayer/files.ts";
import { RelayerClient } from "../../sdk/client.ts";
import type { Stack } from "../dev/stack.ts";
import { packagePath } from "../paths.ts";
import type { Figures } from "./figure.ts";
import { type Load, offerLoad } from "./reads-load.ts";
import { findPostgres } from "./reads-postgres.ts";
import { EVENTS_PER_VAULT, seedVaults } from "./reads-seed.ts";

const VAULTS = 10_000;
const RATE = 1000;
const SECONDS = 15;
/** Requests a second, and for how long. Until some 11,000 have been served, V8 compiles on the other core. */
const WARM_UP = [
  [250, 2],
  [500, 2],
  [RATE, 15],
] as const;

const count = (value: number): string => value.toLocaleString("en-US");
const percentile = ({ latencies }: Load, share: number): number =>
  Math.round((latencies[Math.ceil(latencies.length * share) - 1] as number) * 10) / 10;

export async function measureReads(stack: Stack, log: (line: string) => void): Promise<Figures> {
  const postgres = await findPostgres();
  if (!postgres) {
    log("Skipping relayer.reads, and keeping its last figure: install PostgreSQL, or set BENCH_DATABASE_URL");
    return {};
  }
  try {
    // Its database runs on this thread, which times the reads.
    await stack.stopRelayer();
    const small = await measureWith(stack, await postgres.create(), VAULTS / 10, log);
    const full = await measureWith(stack, await postgres.create(), VAULTS, log);
    return {
      "relayer.reads": {
        value: percentile(full, 0.99),
        unit: "ms",
        baseline: percentile(small, 0.99),
        baselineName: "the same with a tenth of the data",
        method:
          `The 99th percentile of ${count(RATE * SECONDS)} HTTP reads on loopback, offered at ${count(RATE)} a second ` +
          `whatever the answers, and each timed from when it was due. ${count(Math.round(full.rate))} a second were answered. ` +
          `The median was ${percentile(full, 0.5)} ms, and ${percentile(small, 0.5)} ms with a tenth of the data. ` +
          "Half are balances and half histories (12 entries), of random owners on the EVM network, after 19 s of warm-up. " +
          `One \`proofrail serve\` process answers from PostgreSQL ${postgres.version}, with its rate limit raised. ` +
          `The ${count(VAULTS)} vaults and ${count(VAULTS * EVENTS_PER_VAULT)} events are made up, and stored through ` +
          "the indexer's own projections; no chain has them, so reconciliation does not run.",
      },
    };
  } finally {
    await postgres.stop();
  }
}

async function measureWith(
  stack: Stack,
  databaseUrl: string,
  vaults: number,
  log: (line: string) => void,
): Promise<Load> {
  const { name, manifest, rpcUrl } = stack.networks.find(({ family }) => family === "evm") as Stack["networks"][number];
  log(`Storing ${count(vaults)} vaults`);
  const owners = await seedVaults(databaseUrl, manifest, vaults);
  const config = join(stack.dataDir, "reads.json");
  writeJsonFile(config, {
    limits: { getsPerMinute: 10 ** 9 },
    reconciliation: { intervalSeconds: 86_400 },
    networks: [{ manifest: `deployments/${name}.json`, rpcUrl }],
  });
  const command = [packagePath("cli/main.ts"), "serve", "--json", "--config", config, "--port", "0"];
  const relayer = spawn(process.execPath, command, {
    env: { ...process.env, DATABASE_URL: databaseUrl, PROOFRAIL_HOST: "127.0.0.1" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(relayer, "close");
  try {
    const { done, value } = await createInterface(relayer.stdout)[Symbol.asyncIterator]().next();
    if (done) throw new Error("the relayer ended before it was ready");
    const { url } = JSON.parse(value);
    const pathAt = (i: number): string =>
      `/v1/${name}/vault/${owners[randomInt(vaults)]}${i % 2 ? "/transactions" : ""}`;
    const offer = (rate: number, seconds: number): Promise<Load> =>
      offerLoad(
        Number(new URL(url).port),
        Array.from({ length: rate * seconds }, (_, i) => pathAt(i)),
        rate,
      );
    log(`Reading ${count(vaults)} vaults`);
    for (const [rate, seconds] of WARM_UP) await offer(rate, seconds);
    const load = await offer(RATE, SECONDS);
    // Had the relayer emptied its index, the reads would have been quick and meaningless.
    const { items } = await new RelayerClient(url).request<{ items: unknown[] }>(pathAt(1));
    if (items.length !== 12) throw new Error(`a history has ${items.length} entries instead of 12`);
    return load;
  } finally {
    relayer.kill("SIGTERM");
    await closed;
  }
}

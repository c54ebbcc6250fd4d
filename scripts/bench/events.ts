import { randomInt } from "node:crypto";
import { join } from "node:path";
import { openStorage } from "../../relayer/database/storage.ts";
import { IndexStore } from "../../relayer/indexer/store.ts";
import type { EventPage } from "../../sdk/client/events.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import type { Stack } from "../dev/stack.ts";
import type { Figure, Figures } from "./figure.ts";
import type { Postgres } from "./postgres.ts";
import { evmOf, withServeOn } from "./serve.ts";

const EVENTS = 1_000_000;
const EVENTS_AN_OWNER = 10;
const BATCH = 100_000;
const [WARM_UP, TIMED] = [100, 200];

/** With only digits, an address has one spelling. */
const address = (number: number): string => `0x${`${number}`.padStart(40, "0")}`;

/** An owner's events lie far apart. A third of the events have each token, and a seventh each amount. */
const SEED = `
  insert into events (network, block, hash, index, time, module, name, fields)
  select $1, i / 10, '0x' || md5(i::text) || md5((-i)::text), 0, 1800000000 + i, 'vault', 'Deposited',
    format('{"owner":"0x%s","token":"0x%s","amount":"%s"}', lpad((i % $4)::text, 40, '0'), lpad((i % 3)::text, 40, '0'), i % 7)::json
  from generate_series($2::int, $3::int) as i`;

interface Served {
  list(query: string): Promise<EventPage>;
  owners: number;
}

const anOwner = ({ owners }: Served): string => `owner=${address(randomInt(owners))}`;
const aToken = (): string => `token=${address(randomInt(3))}`;

/** Each gives a query, and the fewest events that its page must have. */
const PAGES: Record<string, (served: Served) => Promise<[query: string, least: number]>> = {
  "a rare value": async (served) => [anOwner(served), EVENTS_AN_OWNER],
  "a common value": async () => [aToken(), 50],
  "two common values": async () => [`${aToken()}&amount=${randomInt(7)}`, 50],
  "a common and a rare value": async (served) => [`${aToken()}&${anOwner(served)}`, 3],
  "a common value, from a cursor past 80% of the list": async (served) => [
    `${aToken()}&cursor=${(await served.list(anOwner(served))).items.at(-2)?.cursor}`,
    50,
  ],
};

export async function measureEvents(stack: Stack, postgres: Postgres, log: (line: string) => void): Promise<Figures> {
  await stack.stopRelayer();
  const compare = (title: string, create: () => Promise<string | undefined>): Promise<Figure> =>
    withEvents(stack, create, EVENTS / 10, log, (small) =>
      withEvents(stack, create, EVENTS, log, (full) => timePages(title, small, full)),
    );
  return {
    "relayer.events": await compare(`PostgreSQL ${postgres.version}`, postgres.create),
    "relayer.events.pglite": await compare("PGlite", async () => undefined),
  };
}

async function withEvents<T>(
  stack: Stack,
  create: () => Promise<string | undefined>,
  count: number,
  log: (line: string) => void,
  work: (served: Served) => Promise<T>,
): Promise<T> {
  const [{ name, manifest, rpcUrl }, owners] = [evmOf(stack), count / EVENTS_AN_OWNER];
  const place = { databaseUrl: await create(), dataDir: join(stack.dataDir, `events-${count}`) };
  log(`Storing ${count.toLocaleString("en-US")} events`);
  const database = await openStorage(place, place.dataDir);
  try {
    const store = new IndexStore(database, manifest, []);
    await store.reachedHead((await store.stored()).block);
    for (let start = 0; start < count; start += BATCH)
      await database.query(SEED, [name, start, start + BATCH - 1, owners]);
    await database.query("vacuum analyze");
  } finally {
    await database.close();
  }
  const networks = [{ manifest: join(stack.dataDir, `deployments/${name}.json`), rpcUrl }];
  return withServeOn(place, { roles: ["api"], networks }, (url) => {
    const client = new RelayerClient(url).network(name);
    return work({ owners, list: (query) => client.request(`events?module=vault&${query}`) });
  });
}

async function timePages(title: string, small: Served, full: Served): Promise<Figure> {
  const rows: { kind: string; value: number; baseline: number }[] = [];
  for (const [kind, draw] of Object.entries(PAGES)) {
    const times: [number[], number[]] = [[], []];
    for (let round = -WARM_UP; round < TIMED; round++)
      for (const [i, served] of [small, full].entries()) {
        const [query, least] = await draw(served);
        const began = performance.now();
        const { items } = await served.list(query);
        if (round >= 0) times[i]?.push(performance.now() - began);
        if (items.length < least) throw new Error(`the page of ${kind} has only ${items.length} events`);
      }
    const [baseline = 0, value = 0] = times.map((it) => Number(it.sort((a, b) => a - b)[TIMED / 2]?.toFixed(2)));
    rows.push({ kind, value, baseline });
  }
  const worst = rows.reduce((a, b) => (b.value / b.baseline > a.value / a.baseline ? b : a));
  return {
    value: worst.value,
    unit: "ms",
    baseline: worst.baseline,
    baselineName: "the same with a tenth of the events",
    method:
      `The median of ${TIMED} requests on loopback for a page of up to 50 events, among a million, from one \`proofrail serve\` on ${title}. ` +
      "They take turns with requests to another that holds a tenth. The figure is of the filter whose time grew most. " +
      `Each filter's, with a million and with a tenth: ${rows.map((it) => `${it.kind}, ${it.value} and ${it.baseline} ms`).join("; ")}. ` +
      `The events are made-up deposits. A rare value is in ${EVENTS_AN_OWNER} of them, and a common one in a third or a seventh.`,
  };
}

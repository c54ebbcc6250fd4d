// The main file of a worker process. It runs several tasks at once, since most of them wait for a node in between.
import { AsyncLocalStorage } from "node:async_hooks";
import { performance } from "node:perf_hooks";
import { connectThrough } from "../../sdk/chains/connect.ts";
import {
  type Call,
  type FromWorker,
  type Order,
  pack,
  type Settled,
  settle,
  type ToWorker,
  unpack,
} from "./messages.ts";
import { loadTask, type Reach } from "./task.ts";

const IDLE_CHECK_MS = 10;

const running = new Set<number>();
const calls = new Map<number, { task: number; take(answer: Settled): void }>();
/** By relayer. They outlast a task, since what is known of a node, such as its prices, is kept for each `Chain`. */
const connections = new Map<string, Reach["networks"]>();
const currentTask = new AsyncLocalStorage<number>();
let [lastCall, heard, loading] = [0, 0, 0];
let idleCheck: NodeJS.Timeout | undefined;

const dropped = (): Settled => ({ error: pack(new Error("the task was dropped")) });

function send(message: FromWorker): void {
  // It fails only once the relayer has gone.
  process.send?.(message, () => {});
}

async function ask<T>(request: Call): Promise<T> {
  const [task, call] = [currentTask.getStore() as number, ++lastCall];
  const answer = await new Promise<Settled>((take) => {
    if (!running.has(task)) return take(dropped());
    calls.set(call, { task, take });
    send({ type: "call", task, call, request });
  });
  calls.delete(call);
  if ("error" in answer) throw unpack(answer.error);
  return answer.result as T;
}

function reachOf({ relayer, deployments = [] }: Order): Reach {
  const networks =
    connections.get(relayer) ??
    new Map(
      deployments.map((it) => {
        const chain = connectThrough(it, (text, ...params) => ask({ network: it.name, text, params }));
        return [it.name, { chain }];
      }),
    );
  connections.set(relayer, networks);
  return { networks, database: { query: (text, params) => ask({ text, params }) } };
}

async function run(order: Order): Promise<unknown> {
  // Before any wait: the next order may come without the deployments.
  const reach = reachOf(order);
  loading++;
  const loaded = await loadTask(order.file, order.name).finally(() => {
    loading--;
    watchForIdle();
  });
  return loaded.run(reach, order.input as never);
}

async function start(task: number, order: Order): Promise<void> {
  running.add(task);
  const outcome = await settle(currentTask.run(task, run, order));
  drop(task);
  try {
    send({ type: "end", task, outcome });
  } catch (error) {
    send({ type: "end", task, outcome: { error: pack(error) } });
  }
}

function drop(task: number): void {
  running.delete(task);
  for (const call of calls.values()) if (call.task === task) call.take(dropped());
}

/** A task may wait for what the relayer does not see, such as a status list. Its caller's turn must then go on. */
function watchForIdle(): void {
  const before = performance.eventLoopUtilization();
  clearTimeout(idleCheck);
  idleCheck = setTimeout(() => {
    if (running.size === 0 || loading > 0) return;
    if (performance.eventLoopUtilization(before).utilization < 0.5) send({ type: "idle", heard });
    else watchForIdle();
  }, IDLE_CHECK_MS);
}

process.on("message", (message: ToWorker) => {
  heard++;
  if (message.type === "start") void start(message.task, message.order);
  else if (message.type === "drop") drop(message.task);
  else calls.get(message.call)?.take(message.answer);
  watchForIdle();
});
process.on("disconnect", () => process.exit());
// A terminal or a service manager signals every process. That is for the relayer, which lets its requests finish.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});
send({ type: "idle", heard });

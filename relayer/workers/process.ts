import { type ChildProcess, fork } from "node:child_process";
import { getPriority, setPriority } from "node:os";
import { extname } from "node:path";
import type { FromWorker, ToWorker } from "./messages.ts";

const MAIN = new URL(`./child${extname(import.meta.url)}`, import.meta.url);
const LOWEST_PRIORITY = 19;
/** A worker reads strangers' input, so it gets no other variable: any may hold a secret, a URL or a fee key. */
const INHERITED = [
  ...["NODE_OPTIONS", "NODE_COMPILE_CACHE", "NODE_DISABLE_COMPILE_CACHE"],
  // It fetches status lists.
  ...["NODE_EXTRA_CA_CERTS", "NODE_USE_SYSTEM_CA", "SSL_CERT_FILE", "SSL_CERT_DIR", "NODE_USE_ENV_PROXY"],
  ...["HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY", "http_proxy", "https_proxy", "no_proxy"],
  ...["PROOFRAIL_CACHE_DIR", "XDG_CACHE_HOME", "HOME", "TMPDIR", "TMP", "TEMP"],
];

export interface WorkerEvents {
  /** It has nothing to compute, of all that it has been sent. */
  onIdle(): void;
  onMessage(message: Exclude<FromWorker, { type: "idle" }>): void;
  /** Not after `kill`. @param how For the log: "exit code 1, before it had loaded". */
  onDeath(how: string): void;
}

/** One child process. It keeps no relayer from exiting, and ends when its channel closes. */
export class WorkerProcess {
  hasLoaded = false;
  readonly #child: ChildProcess;
  /** Those whose deployments it has. */
  readonly #relayers = new Set<string>();
  #sent = 0;

  /** @param niceness How far below the relayer's its priority is. */
  constructor(niceness: number, { onIdle, onMessage, onDeath }: WorkerEvents) {
    const child = fork(MAIN, {
      // It stays in the relayer's session: Linux shares the cores evenly between sessions, whatever their priorities.
      detached: false,
      env: Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])),
      // Its collector takes no second core.
      execArgv: ["--single-threaded-gc"],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    this.#child = child;
    child.unref();
    child.channel?.unref();
    const died = (how: string): void => {
      this.kill();
      onDeath(this.hasLoaded ? how : `${how}, before it had loaded`);
    };
    child.on("exit", (code, signal) => died(signal ? `signal ${signal}` : `exit code ${code}`));
    child.on("error", ({ message }) => died(message));
    child.on("message", (message: FromWorker) => {
      this.hasLoaded = true;
      if (message.type !== "idle") onMessage(message);
      else if (message.heard === this.#sent) onIdle();
    });
    try {
      if (child.pid) setPriority(child.pid, Math.min(getPriority() + niceness, LOWEST_PRIORITY));
    } catch {
      // Requests then share the cores with it evenly.
    }
  }

  send(message: ToWorker): void {
    const order = message.type === "start" ? message.order : undefined;
    const isKnown = order && this.#relayers.has(order.relayer);
    // A failure means that it has died, which `onDeath` tells.
    this.#child.send(isKnown ? { ...message, order: { ...order, deployments: undefined } } : message, () => {});
    if (order) this.#relayers.add(order.relayer);
    this.#sent++;
  }

  kill(): void {
    for (const event of ["message", "exit", "error"]) this.#child.removeAllListeners(event);
    this.#child.on("error", () => {}).kill("SIGKILL");
  }
}

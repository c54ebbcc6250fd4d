import { type ChildProcess, fork } from "node:child_process";
import { constants, setPriority } from "node:os";
import { type ErrorBody, failure } from "../sdk/errors.ts";

export type Outcome<Result> = { result: Result } | { error: ErrorBody };

/** Which prover to use, and where the caches are: the native prover is in one. */
const PASSED_ON = ["PROOFRAIL_PROVER", "PROOFRAIL_CACHE_DIR", "XDG_CACHE_HOME", "HOME", "NODE_COMPILE_CACHE"];

/** A child process that answers each task with an outcome. It starts with the first, and again after it is killed. */
export class WorkProcess<Task extends object, Result> {
  readonly #main: URL;
  readonly #doing: string;
  #child?: ChildProcess;

  /** @param doing For the error of a task that takes too long: "proving". */
  constructor(main: URL, doing: string) {
    this.#main = main;
    this.#doing = doing;
  }

  /** Gives nothing if the process died before it answered. */
  run(task: Task, timeoutSeconds: number): Promise<Outcome<Result> | undefined> {
    this.#child ??= this.#start();
    const child = this.#child;
    return new Promise((resolve) => {
      const finish = (outcome?: Outcome<Result>): void => {
        clearTimeout(limit);
        child.off("message", finish).off("exit", died).off("error", died);
        resolve(outcome);
      };
      const died = (): void => finish();
      const limit = setTimeout(() => {
        this.kill();
        const message = `${this.#doing} took longer than the limit of ${timeoutSeconds} s`;
        finish({ error: failure("timeout", message).toJSON() });
      }, timeoutSeconds * 1000);
      child.on("message", finish).on("exit", died).on("error", died).send(task);
    });
  }

  /** With whatever it has started: a compiler, or the native prover. */
  kill(): void {
    const child = this.#child;
    this.#child = undefined;
    try {
      if (child?.pid) process.kill(-child.pid, "SIGKILL");
    } catch {
      child?.kill("SIGKILL");
    }
  }

  #start(): ChildProcess {
    // It gets none of the relayer's keys, and nothing that it prints, which could hold an input, reaches a log.
    // In a process group of its own, Ctrl-C does not reach it. It ends when its channel to the relayer closes.
    const env = Object.fromEntries(PASSED_ON.map((name) => [name, process.env[name]]));
    const child = fork(this.#main, { detached: true, env, execArgv: [], stdio: ["ignore", "ignore", "ignore", "ipc"] });
    const forget = (): void => {
      if (this.#child === child) this.#child = undefined;
    };
    child.on("exit", forget).on("error", forget);
    child.on("spawn", () => {
      try {
        setPriority(child.pid as number, constants.priority.PRIORITY_BELOW_NORMAL);
      } catch {
        // Requests then share the cores with it evenly.
      }
    });
    return child;
  }
}

/** For the main file of such a process. */
export function serveTasks<Task, Result>(answer: (task: Task) => Promise<Outcome<Result>>): void {
  process.on("message", async (task: Task) => process.send?.(await answer(task)));
  process.on("disconnect", () => process.exit());
  // A service manager signals every process. That is for the relayer, which lets this task finish.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});
}

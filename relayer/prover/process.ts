import { type ChildProcess, fork } from "node:child_process";
import { constants, setPriority } from "node:os";
import { extname } from "node:path";
import { failure } from "../../sdk/errors.ts";
import type { Answer, Task } from "./child.ts";

const MAIN = new URL(`./child${extname(import.meta.url)}`, import.meta.url);

/** One child process. It starts with the first task, and again after it has been killed. */
export class ProvingProcess {
  #child?: ChildProcess;

  /** Gives nothing if the process died before it answered. */
  run(task: Task, timeoutSeconds: number): Promise<Answer | undefined> {
    this.#child ??= this.#start();
    const child = this.#child;
    return new Promise((resolve) => {
      const finish = (answer?: Answer): void => {
        clearTimeout(limit);
        child.off("message", finish).off("exit", died).off("error", died);
        resolve(answer);
      };
      const died = (): void => finish();
      const limit = setTimeout(() => {
        this.kill();
        finish({ error: failure("timeout", `proving took longer than the limit of ${timeoutSeconds} s`).toJSON() });
      }, timeoutSeconds * 1000);
      child.on("message", finish).on("exit", died).on("error", died).send(task);
    });
  }

  kill(): void {
    this.#child?.kill("SIGKILL");
    this.#child = undefined;
  }

  #start(): ChildProcess {
    // It gets none of the relayer's keys, and nothing that it prints, which could hold an input, reaches a log.
    // In a process group of its own, Ctrl-C does not reach it. It ends when its channel to the relayer closes.
    const child = fork(MAIN, { detached: true, env: {}, execArgv: [], stdio: ["ignore", "ignore", "ignore", "ipc"] });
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

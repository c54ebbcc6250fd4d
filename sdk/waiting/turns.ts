/** Runs work one at a time, in the order given. One that fails holds up no other. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  /** With the one that is running. */
  get waiting(): number {
    return this.#waiting;
  }

  /** @param signal Gives up the turn at once, if it has not begun. Work that has begun must heed it itself. */
  take<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    let giveUp = (): void => {};
    const begin = (): Promise<T> => {
      signal?.removeEventListener("abort", giveUp);
      signal?.throwIfAborted();
      return work();
    };
    this.#waiting++;
    const result = this.#last.then(begin).finally(() => this.#waiting--);
    this.#last = result.catch(() => undefined);
    if (!signal) return result;
    return new Promise((resolve, reject) => {
      giveUp = () => reject(signal.reason);
      if (signal.aborted) giveUp();
      signal.addEventListener("abort", giveUp);
      result.then(resolve, reject);
    });
  }
}

/** Turns for each key, which is kept only while it has work. */
export class TurnsByKey {
  readonly #all = new Map<string, Turns>();

  get busy(): string[] {
    return [...this.#all.keys()];
  }

  take<T>(key: string, work: () => Promise<T>): Promise<T> {
    const turns = this.#all.get(key) ?? new Turns();
    this.#all.set(key, turns);
    return turns.take(work).finally(() => {
      if (this.#all.get(key)?.waiting === 0) this.#all.delete(key);
    });
  }
}

import { useEffect, useState } from "preact/hooks";
import { ProofrailError } from "../../sdk/index.ts";
import { Store } from "./store.ts";

const POLL_MS = 4000;
const refreshes = new Store(0);

export interface Query<T> {
  /** The last answer. It stays on show while a later read fails. */
  data?: T;
  error?: unknown;
}

/** Has every query read again now. */
export function refresh(): void {
  refreshes.set(refreshes.value + 1);
}

addEventListener("online", refresh);
document.addEventListener("visibilitychange", () => document.hidden || refresh());

/** Reads, and reads again every few seconds while the page is visible. A change in `inputs` starts afresh. */
export function useQuery<T>(read: () => Promise<T>, inputs: (string | number | boolean | undefined)[]): Query<T> {
  const key = JSON.stringify(inputs);
  const [state, setState] = useState<Query<T> & { key?: string }>({});
  useEffect(() => {
    let [turn, timer] = [0, 0];
    async function run(): Promise<void> {
      clearTimeout(timer);
      const mine = ++turn;
      const outcome: Query<T> = await read().then(
        (data) => ({ data, error: undefined }),
        (error) => ({ error }),
      );
      if (mine !== turn) return;
      setState((last) => ({ ...(last.key === key && last), ...outcome, key }));
      timer = window.setTimeout(() => document.hidden || run(), POLL_MS);
    }
    const unsubscribe = refreshes.subscribe(run);
    run();
    return () => {
      turn++;
      clearTimeout(timer);
      unsubscribe();
    };
  }, [key]);
  return state.key === key ? state : {};
}

/** For `catch`: these refusals mean that there is none. */
export function nullOn(...codes: string[]): (error: unknown) => null {
  return (error) => {
    if (error instanceof ProofrailError && codes.includes(error.code)) return null;
    throw error;
  };
}

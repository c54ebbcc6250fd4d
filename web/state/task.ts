import { useEffect, useRef, useState } from "preact/hooks";
import { notice } from "./prompts.ts";
import { refresh } from "./query.ts";

/** Something that a person asks for. A string that it gives is announced. */
export type Work = () => Promise<unknown>;

export interface Task {
  isBusy: boolean;
  error?: unknown;
  /** Says whether it succeeded. While one is under way, another is not started. */
  run(work: Work): Promise<boolean>;
}

/** @param hasRoom Whether the caller shows `error`. If not, or once it has left the page, the notice bar does. */
export function useTask(hasRoom = true): Task {
  const [state, setState] = useState<Omit<Task, "run">>({ isBusy: false });
  // State lags a render behind, and a double click does not.
  const isRunning = useRef(false);
  const showsError = useRef(hasRoom);
  useEffect(
    () => () => {
      showsError.current = false;
    },
    [],
  );
  async function run(work: Work): Promise<boolean> {
    if (isRunning.current) return false;
    isRunning.current = true;
    setState({ isBusy: true });
    notice.set(undefined);
    try {
      const outcome = await work();
      notice.set(typeof outcome === "string" ? { kind: "done", text: outcome } : undefined);
      setState({ isBusy: false });
      return true;
    } catch (error) {
      notice.set(showsError.current ? undefined : { kind: "problem", error });
      setState({ isBusy: false, error });
      return false;
    } finally {
      isRunning.current = false;
      refresh();
    }
  }
  return { ...state, run };
}

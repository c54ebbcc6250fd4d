import { useState } from "preact/hooks";
import { useSession } from "../state/session.ts";
import { circuitOf } from "./circuit.ts";
import type { Advance, Request } from "./messages.ts";
import { proveInWorker } from "./prove-in-worker.ts";

export const CANCELLED = "The proof was cancelled. Nothing was sent.";

export interface Running extends Advance {
  cancel(): void;
}

export interface Proving {
  running?: Running;
  /** Gives nothing if it is cancelled. */
  prove(draft: Omit<Request, "circuit">): Promise<object | undefined>;
}

/** Proves with a module's own key, in this browser. */
export function useProof(module: Parameters<typeof circuitOf>[1]): Proving {
  const { client } = useSession();
  const [running, setRunning] = useState<Running>();

  async function prove({ input, publicInputs }: Omit<Request, "circuit">): Promise<object | undefined> {
    const controller = new AbortController();
    const show = (advance: Advance): void => setRunning({ ...advance, cancel: () => controller.abort() });
    const cancelled = new Promise<undefined>((resolve) => {
      controller.signal.addEventListener("abort", () => resolve(undefined));
    });
    show({ stage: "download" });
    // A download that is cancelled still finishes, for the next try.
    const proved = circuitOf(client, module)
      .then((circuit) => proveInWorker({ circuit, input, publicInputs }, show, controller.signal))
      .then(({ proof }) => proof);
    return Promise.race([cancelled, proved]).finally(() => setRunning(undefined));
  }

  return { running, prove };
}

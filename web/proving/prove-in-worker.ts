import { type ProofResult, ProofrailError } from "../../sdk/index.ts";
import type { Advance, Report, Request } from "./messages.ts";

/** Each proof gets a worker of its own. Its end, with a result or by the signal, frees its threads and its memory. */
export function proveInWorker(
  request: Request,
  onAdvance: (advance: Advance) => void,
  signal: AbortSignal,
): Promise<ProofResult> {
  signal.throwIfAborted();
  const worker = new Worker("/console/prover.js", { type: "module" });
  return new Promise<ProofResult>((resolve, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason));
    worker.onmessage = ({ data }: MessageEvent<Report>) => {
      if ("stage" in data) onAdvance(data);
      else if ("result" in data) resolve(data.result);
      else reject(new ProofrailError(data.error, 422));
    };
    worker.onerror = () => {
      const message = "the prover could not be loaded, or stopped; your progress is saved, so reload and try again";
      reject(new ProofrailError({ code: "prover_failed", message }, 503));
    };
    worker.postMessage(request);
  }).finally(() => worker.terminate());
}

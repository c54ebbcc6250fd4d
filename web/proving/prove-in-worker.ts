import { type ProofResult, ProofrailError, type ProofStage } from "../../sdk/index.ts";
import type { Report, Request } from "./messages.ts";

/** Each proof gets a worker of its own, whose end frees its threads and its memory. */
export function proveInWorker(request: Request, onStage: (stage: ProofStage) => void): Promise<ProofResult> {
  const worker = new Worker("/console/prover.js", { type: "module" });
  return new Promise<ProofResult>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<Report>) => {
      if ("stage" in data) onStage(data.stage);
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

// One proof, off the page's thread. The private inputs go no further than this.
import { ProofrailError, prove } from "../../sdk/index.ts";
import type { Report, Request } from "./messages.ts";

const report = (message: Report): void => postMessage(message);

addEventListener("message", async ({ data: { circuit, input, publicInputs } }: MessageEvent<Request>) => {
  try {
    const result = await prove(circuit, input, {
      publicInputs,
      onStage: (stage) => report({ stage }),
      onProgress: (done) => report({ stage: "proof", done }),
    });
    report({ result });
  } catch (error) {
    report({
      error: error instanceof ProofrailError ? error.toJSON() : { code: "prover_failed", message: `${error}` },
    });
  }
});

import { useState } from "preact/hooks";
import { useSeconds } from "../state/clock.ts";
import { formatDuration } from "../text/time.ts";
import type { Stage } from "./messages.ts";
import type { Running } from "./use-proof.ts";

/** With the part of the bar that each fills. */
const STAGES: Record<Stage, { text: string; from: number; to: number }> = {
  download: { text: "Fetching the proving key, and checking it against the chain", from: 0.05, to: 0.1 },
  witness: { text: "Computing the witness", from: 0.1, to: 0.2 },
  proof: { text: "Making the proof", from: 0.2, to: 0.98 },
  check: { text: "Checking the proof", from: 0.98, to: 1 },
};

export function ProofProgress({ stage, done = 0, cancel }: Running) {
  const now = useSeconds();
  const [start] = useState(now);
  const [names, { text, from, to }] = [Object.keys(STAGES), STAGES[stage]];
  return (
    <div class="progress">
      <progress aria-label="Proof" value={from + done * (to - from)} />
      <p>
        <span aria-live="polite">
          {text} ({names.indexOf(stage) + 1} of {names.length})
        </span>
        <span>{formatDuration(now - start)}</span>
      </p>
      <button type="button" onClick={cancel}>
        Cancel the proof
      </button>
    </div>
  );
}

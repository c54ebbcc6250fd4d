import { useState } from "preact/hooks";
import type { ProofStage } from "../../sdk/index.ts";
import { useSeconds } from "../state/clock.ts";
import { formatDuration } from "../text/time.ts";

export type Stage = "download" | ProofStage;

const STAGES: Record<Stage, string> = {
  download: "Fetching the proving key, and checking it against the chain",
  witness: "Computing the witness",
  proof: "Making the proof",
  check: "Checking the proof",
};

export function ProofProgress({ stage }: { stage: Stage }) {
  const now = useSeconds();
  const [start] = useState(now);
  const names = Object.keys(STAGES);
  const place = names.indexOf(stage);
  return (
    <div class="progress">
      <progress aria-label="Proof" max={names.length} value={place + 0.5} />
      <p>
        <span aria-live="polite">
          {STAGES[stage]} ({place + 1} of {names.length})
        </span>
        <span>{formatDuration(now - start)}</span>
      </p>
    </div>
  );
}

import { question } from "../state/prompts.ts";
import { useStore } from "../state/store.ts";
import { Dialog } from "./dialog.tsx";

export function ApprovalDialog() {
  const asked = useStore(question);
  if (!asked) return null;
  const { network, summaries, next, answer } = asked;
  return (
    <Dialog title={`Review on ${network}`} onClose={() => answer(false)}>
      <ol class="summaries">
        {summaries.map((summary, i) => (
          <li key={i}>{summary}</li>
        ))}
      </ol>
      <p class="note">{next}</p>
      {/* Cancel has the focus first, so that a held Enter approves nothing. */}
      <div class="row end">
        <button type="button" onClick={() => answer(false)}>
          Cancel
        </button>
        <button type="button" class="primary" onClick={() => answer(true)}>
          Approve
        </button>
      </div>
    </Dialog>
  );
}

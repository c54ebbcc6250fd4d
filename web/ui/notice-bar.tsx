import { useEffect } from "preact/hooks";
import { notice } from "../state/prompts.ts";
import { useStore } from "../state/store.ts";
import { Problem } from "./problem.tsx";

const DONE_MS = 10_000;

export function NoticeBar() {
  const shown = useStore(notice);
  useEffect(() => {
    if (shown?.kind !== "done") return;
    const timer = setTimeout(() => notice.set(undefined), DONE_MS);
    return () => clearTimeout(timer);
  }, [shown]);
  return (
    // Always in the page: a screen reader announces only changes to a region that it knows.
    <div class="notices" role="status">
      {shown && (
        <div class={`notice ${shown.kind}-notice`}>
          {shown.kind === "problem" ? <Problem error={shown.error} /> : <p>{shown.text}</p>}
          <button type="button" onClick={() => notice.set(undefined)}>
            Dismiss
          </button>
        </div>
      )}
    </div>
  );
}

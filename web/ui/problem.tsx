import { ProofrailError } from "../../sdk/index.ts";
import type { Query } from "../state/query.ts";
import { adviceFor } from "../text/advice.ts";

export function Problem({ error, isRead }: { error: unknown; isRead?: boolean }) {
  if (error === undefined) return null;
  const { text, code } = adviceFor(error, isRead);
  return (
    <p class="problem" role="alert">
      {text} {code && <code>{code}</code>}
    </p>
  );
}

/** What stands in for a query's answer, or beside a stale one. The banner speaks for a lost relayer. */
export function Pending({ query: { data, error } }: { query: Query<unknown> }) {
  const isInBanner = error instanceof ProofrailError && error.code === "relayer_unavailable";
  if (error !== undefined && !isInBanner) return <Problem error={error} isRead />;
  return data === undefined ? <p class="empty">Loading…</p> : null;
}

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param seconds Unix time, which a contract may hold beyond any date. */
export function formatTime(seconds: number): string {
  const date = new Date(seconds * 1000);
  return Number.isNaN(date.getTime()) ? "never" : DATE.format(date);
}

const UNITS = [
  ["d", 86_400, Number.POSITIVE_INFINITY],
  ["h", 3600, 24],
  ["min", 60, 60],
  ["s", 1, 60],
] as const;

/** Its two largest units: "1 h 5 min". */
export function formatDuration(seconds: number): string {
  const parts = UNITS.map(([name, size, wrap]) => ({ name, count: Math.floor(Math.max(0, seconds) / size) % wrap }));
  const first = parts.findIndex(({ count }) => count > 0);
  if (first < 0) return "0 s";
  return parts
    .slice(first, first + 2)
    .flatMap(({ name, count }) => (count > 0 ? `${count} ${name}` : []))
    .join(" ");
}

/**
 * A `where` clause and its parameters. Each `?` in a condition takes the next of its values; a condition whose first
 * value is undefined is left out.
 */
export function where(...conditions: [text: string, ...values: unknown[]][]): { clause: string; params: unknown[] } {
  const params: unknown[] = [];
  const texts = conditions
    .filter(([, ...values]) => values.length === 0 || values[0] !== undefined)
    .map(([text, ...values]) => text.replaceAll("?", () => `$${params.push(values.shift())}`));
  return { clause: `where ${texts.join(" and ")}`, params };
}

/** Text from another machine, without what could move a terminal's cursor, start a line or reverse one. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, "\ufffd");
}

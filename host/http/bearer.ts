export function bearerOf(authorization: string | undefined): string | undefined {
  // Any other scheme is for a proxy in front.
  const match = /^bearer(?: +(.*))?$/i.exec(authorization ?? "");
  return match ? (match[1] ?? "") : undefined;
}

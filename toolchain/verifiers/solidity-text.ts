export function word(value: bigint): string {
  return `0x${value.toString(16).padStart(64, "0")}`;
}

export function indent(lines: string[], spaces: number): string {
  return lines.join(`\n${" ".repeat(spaces)}`);
}

/** Yul that writes these words to memory, from `base + offset` on. */
export function store(base: string, offset: number, values: readonly bigint[]): string[] {
  return values.map((value, i) => `mstore(add(${base}, ${offset + 32 * i}), ${word(value)})`);
}

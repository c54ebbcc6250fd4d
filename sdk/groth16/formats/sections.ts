import { failure } from "../../errors.ts";

/** Bytes before the first section (kind, version, count), and before each section's body (id, length). */
const HEADER = 12;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Splits the container that .r1cs and .zkey files share. The sections are views of `file`, by id. */
export function readSections(file: Uint8Array, kind: string): Map<number, Uint8Array> {
  if (file.length < HEADER || String.fromCharCode(...file.subarray(0, 4)) !== kind) {
    throw failure("invalid_circuit", `not a .${kind} file`);
  }
  const view = viewOf(file);
  const sections = new Map<number, Uint8Array>();
  let at = HEADER;
  for (let left = view.getUint32(8, true); left > 0; left--) {
    const start = at + HEADER;
    const end = start > file.length ? start : start + Number(view.getBigUint64(at + 4, true));
    if (end > file.length) throw failure("invalid_circuit", `the .${kind} file is cut short`);
    sections.set(view.getUint32(at, true), file.subarray(start, end));
    at = end;
  }
  return sections;
}

/** A zeroed container with sections of these lengths, numbered from 1, for the caller to fill in place. */
export function allocateSections(kind: string, lengths: readonly number[]): Uint8Array {
  const file = new Uint8Array(lengths.reduce((sum, length) => sum + HEADER + length, HEADER));
  const view = viewOf(file);
  file.set(new TextEncoder().encode(kind));
  view.setUint32(4, 1, true);
  view.setUint32(8, lengths.length, true);
  let at = HEADER;
  for (const [index, length] of lengths.entries()) {
    view.setUint32(at, index + 1, true);
    view.setBigUint64(at + 4, BigInt(length), true);
    at += HEADER + length;
  }
  return file;
}

import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { describeFileError } from "../../host/files.ts";
import { type CommonErrorCode, failure, within } from "../../sdk/errors.ts";
import { viewOf } from "../../sdk/groth16/formats/sections.ts";

/** Bytes before the first section (kind, version, count), and before each section's body (id, length). */
const HEADER = 12;
const MAX_SECTIONS = 64;
const MAX_READ_BYTES = 2 ** 26;

export interface OpenFile {
  size: number;
  /** Gives a buffer of its own. */
  read(at: number, length: number): Uint8Array;
  close(): void;
}

export interface Sections {
  lengthOf(id: number): number | undefined;
  /** For the small ones. */
  read(id: number): Uint8Array;
}

export function openFile(path: string): OpenFile {
  const attempt = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw failure("unreadable_file", `${path}: ${describeFileError(error)}`);
    }
  };
  // Without the flag, opening a pipe would wait for its writer.
  const file = attempt(() => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));
  const stats = fstatSync(file);
  if (!stats.isFile()) {
    closeSync(file);
    throw failure(
      "unreadable_file",
      `${path}: is ${stats.isDirectory() ? "a folder" : "a pipe or device"}, not a file`,
    );
  }
  const read = (at: number, length: number): Uint8Array => {
    const bytes = new Uint8Array(Math.max(0, Math.min(length, stats.size - at)));
    attempt(() => readSync(file, bytes, 0, bytes.length, at));
    return bytes;
  };
  return { size: stats.size, read, close: () => closeSync(file) };
}

/** Looks into a .ptau or .zkey file without loading it: one can be larger than memory. Every error names the file. */
export function inspectFile<T>(path: string, kind: string, code: CommonErrorCode, look: (sections: Sections) => T): T {
  const file = openFile(path);
  try {
    return within(path, () => look(findSections(file, kind, code)));
  } finally {
    file.close();
  }
}

function findSections(file: OpenFile, kind: string, code: CommonErrorCode): Sections {
  const head = file.read(0, HEADER);
  if (String.fromCharCode(...head.subarray(0, 4)) !== kind) throw failure(code, `not a .${kind} file`);
  const cutShort = (): Error => failure(code, `is cut short, at ${file.size} bytes; copy or download it again`);
  if (head.length < HEADER) throw cutShort();
  const [version, count] = [viewOf(head).getUint32(4, true), viewOf(head).getUint32(8, true)];
  if (version !== 1) throw failure("unsupported_version", `has format ${version}, and this version reads 1`);
  if (count > MAX_SECTIONS) throw failure(code, `is damaged: it claims ${count} sections`);

  const places = new Map<number, { at: number; length: number }>();
  for (let at = HEADER; places.size < count; ) {
    if (at + HEADER > file.size) throw cutShort();
    const view = viewOf(file.read(at, HEADER));
    const [id, length] = [view.getUint32(0, true), Number(view.getBigUint64(4, true))];
    if (places.has(id)) throw failure(code, `is damaged: it has section ${id} twice`);
    places.set(id, { at: at + HEADER, length });
    at += HEADER + length;
    if (at > file.size) throw cutShort();
  }
  return {
    lengthOf: (id) => places.get(id)?.length,
    read(id) {
      const place = places.get(id);
      if (place && place.length <= MAX_READ_BYTES) return file.read(place.at, place.length);
      throw failure(code, `is damaged: section ${id} is ${place ? "too long" : "missing"}`);
    },
  };
}

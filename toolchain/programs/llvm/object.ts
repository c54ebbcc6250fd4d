import { unsupported } from "./syntax.ts";

export interface Section {
  name: string;
  /** Only `code` and `constant` sections reach the program. */
  kind: "code" | "constant" | "writable" | "unloaded";
  alignment: number;
  bytes: Buffer;
  relocations: Relocation[];
}

export interface ObjectSymbol {
  name: string;
  /** An index into `sections`; absent if the symbol is defined elsewhere. */
  section?: number;
  offset: number;
}

export interface Relocation {
  offset: number;
  type: number;
  symbol: ObjectSymbol;
}

export interface ObjectFile {
  sections: Section[];
  symbols: ObjectSymbol[];
}

const SECTION_TYPE = { symbols: 2, relocationsWithAddends: 4, zeros: 8, relocations: 9 };
const SECTION_FLAG = { write: 1, allocate: 2, execute: 4 };

/** Reads the 64-bit little-endian relocatable ELF that `llc` writes. */
export function readObject(file: Buffer): ObjectFile {
  const table = file.subarray(u64(file, 40)).subarray(0, 64 * file.readUInt16LE(60));
  const headers = entries(table, 64).map((header) => {
    const [type, start, size] = [header.readUInt32LE(4), u64(header, 24), u64(header, 32)];
    return {
      nameAt: header.readUInt32LE(0),
      type,
      flags: u64(header, 8),
      bytes: type === SECTION_TYPE.zeros ? Buffer.alloc(size) : file.subarray(start, start + size),
      link: header.readUInt32LE(40),
      patches: header.readUInt32LE(44),
      alignment: Math.max(1, u64(header, 48)),
    };
  });
  if (headers.some(({ type }) => type === SECTION_TYPE.relocationsWithAddends)) {
    throw unsupported("the object file has RELA relocations");
  }
  const text = (section: number, at: number): string => {
    const { bytes } = item(headers, section);
    return bytes.toString("utf8", at, bytes.indexOf(0, at));
  };

  const symbols = headers
    .filter(({ type }) => type === SECTION_TYPE.symbols)
    .flatMap(({ bytes, link }) =>
      entries(bytes, 24).map((entry): ObjectSymbol => {
        const section = entry.readUInt16LE(6) || undefined;
        return { name: text(link, entry.readUInt32LE(0)), section, offset: u64(entry, 8) };
      }),
    );

  const sections = headers.map(({ nameAt, flags, alignment, bytes }, index): Section => {
    const name = text(file.readUInt16LE(62), nameAt);
    const relocations = headers
      .filter(({ type, patches }) => type === SECTION_TYPE.relocations && patches === index)
      .flatMap((header) => entries(header.bytes, 16))
      .map((entry) => {
        return { offset: u64(entry, 0), type: entry.readUInt32LE(8), symbol: item(symbols, entry.readUInt32LE(12)) };
      });
    return { name, kind: sectionKind(name, flags), alignment, bytes, relocations };
  });
  return { sections, symbols };
}

function sectionKind(name: string, flags: number): Section["kind"] {
  if (!(flags & SECTION_FLAG.allocate) || name === ".eh_frame") return "unloaded";
  if (flags & SECTION_FLAG.execute) return "code";
  // Only a dynamic loader would write to `.data.rel.ro`.
  return flags & SECTION_FLAG.write && !name.startsWith(".data.rel.ro") ? "writable" : "constant";
}

function entries(table: Buffer, size: number): Buffer[] {
  return Array.from({ length: table.length / size }, (_, index) => table.subarray(index * size, (index + 1) * size));
}

function item<T>(list: T[], index: number): T {
  const found = list[index];
  if (found === undefined) throw unsupported(`the object file refers to entry ${index} of a table of ${list.length}`);
  return found;
}

function u64(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

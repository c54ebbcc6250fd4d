export const CONSTANTS_ADDRESS = 0;
export const CODE_ADDRESS: number = 2 ** 32;

/** A program with every address resolved. */
export interface Image {
  constants: Buffer;
  code: Buffer;
  /** An address, so at least `CODE_ADDRESS`. */
  entry: number;
}

const FILE_HEADER_BYTES = 64;
const SEGMENT_HEADER_BYTES = 56;
const SECTION_HEADER_BYTES = 64;
const READ = 4;
const EXECUTE = 1;

/** An SBPF v3 file: a header, then a segment of constants and one of code, with no sections and no relocations. */
export function writeElf({ constants, code, entry }: Image): Buffer {
  const start = FILE_HEADER_BYTES + 2 * SEGMENT_HEADER_BYTES;
  return Buffer.concat([
    Buffer.from("\x7fELF", "latin1"),
    ...[2, 1, 1].map((value) => field(1, value)), // 64-bit, little-endian, version 1
    Buffer.alloc(9),
    field(2, 3), // a shared object
    field(2, 247), // for BPF
    field(4, 1), // version 1
    field(8, entry),
    field(8, FILE_HEADER_BYTES), // where the segment headers are
    field(8, 0), // where the section headers would be
    field(4, 3), // the SBPF version
    ...[FILE_HEADER_BYTES, SEGMENT_HEADER_BYTES, 2, SECTION_HEADER_BYTES, 0, 0].map((value) => field(2, value)),
    segmentHeader(READ, start, CONSTANTS_ADDRESS, constants.length),
    segmentHeader(EXECUTE, start + constants.length, CODE_ADDRESS, code.length),
    constants,
    code,
  ]);
}

function segmentHeader(access: number, fileOffset: number, address: number, size: number): Buffer {
  const [loadable, alignment] = [1, 8];
  const wide = [fileOffset, address, address, size, size, alignment].map((value) => field(8, value));
  return Buffer.concat([field(4, loadable), field(4, access), ...wide]);
}

function field(size: number, value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes.subarray(0, size);
}

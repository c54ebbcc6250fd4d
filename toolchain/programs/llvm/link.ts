import { CODE_ADDRESS, CONSTANTS_ADDRESS, type Image } from "./elf.ts";
import type { ObjectFile, ObjectSymbol, Relocation, Section } from "./object.ts";
import { unsupported } from "./syntax.ts";
import { syscallHash } from "./syscall-hash.ts";
import { ENTRYPOINT, isSyscall } from "./target.ts";

/** Each keeps its addend in the bytes that it patches. */
export const RELOCATION = { loadAddress: 1, pointer: 2, call: 10 } as const;

const INSTRUCTION_BYTES = 8;
const OPCODE = { loadAddress: 0x18, call: 0x85 };
/** The second byte of a call says what its immediate is. */
const CALL_KIND = { syscall: 0x00, relative: 0x10 };

/** Gives every section its address, and patches every reference. */
export function link({ sections, symbols }: ObjectFile): Image {
  refuseWritable(sections, symbols);
  const addresses = new Map<Section | undefined, number>();
  // Nothing lies at address 0, because Rust takes a reference to be non-null.
  const constants = place(sections, "constant", CONSTANTS_ADDRESS, INSTRUCTION_BYTES, addresses);
  const code = place(sections, "code", CODE_ADDRESS, 0, addresses);

  const addressOf = ({ name, section, offset }: ObjectSymbol): number => {
    const start = section === undefined ? undefined : addresses.get(sections[section]);
    if (start === undefined) throw unsupported(`the symbol ${name} is not defined`);
    return start + offset;
  };
  for (const section of sections) {
    const start = addresses.get(section);
    if (start === undefined) continue;
    const [segment, base] = section.kind === "code" ? [code, CODE_ADDRESS] : [constants, CONSTANTS_ADDRESS];
    section.bytes.copy(segment, start - base);
    for (const relocation of section.relocations) {
      const address = start + relocation.offset;
      patch(segment.subarray(address - base), address, relocation, addressOf);
    }
  }
  checkOpcodes(code);
  const entry = symbols.find(({ name }) => name === ENTRYPOINT) ?? { name: ENTRYPOINT, offset: 0 };
  return { constants, code, entry: addressOf(entry) };
}

function refuseWritable(sections: Section[], symbols: ObjectSymbol[]): void {
  const index = sections.findIndex(({ kind, bytes }) => kind === "writable" && bytes.length > 0);
  if (index < 0) return;
  const names = symbols.filter(({ section, name }) => section === index && name).map(({ name }) => `@${name}`);
  throw unsupported(`a program cannot have writable statics: ${names.join(", ") || sections[index]?.name}`);
}

/** Records where each section of one kind goes, and returns the empty segment that will hold them. */
function place(
  sections: Section[],
  kind: Section["kind"],
  base: number,
  reserved: number,
  addresses: Map<Section | undefined, number>,
): Buffer {
  let size = reserved;
  for (const section of sections.filter((candidate) => candidate.kind === kind)) {
    size = roundUp(size, section.alignment);
    addresses.set(section, base + size);
    size += section.bytes.length;
  }
  return Buffer.alloc(roundUp(size, INSTRUCTION_BYTES));
}

function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

function patch(bytes: Buffer, address: number, { type, symbol }: Relocation, find: (s: ObjectSymbol) => number): void {
  if (type === RELOCATION.pointer) {
    bytes.writeBigInt64LE(BigInt(find(symbol)) + bytes.readBigInt64LE(0));
  } else if (type === RELOCATION.loadAddress && bytes[0] === OPCODE.loadAddress) {
    // The instruction takes two slots, with half of the address in each.
    const target = BigInt.asUintN(64, BigInt(find(symbol) + bytes.readInt32LE(4)));
    bytes.writeUInt32LE(Number(target & 0xffffffffn), 4);
    bytes.writeUInt32LE(Number(target >> 32n), 12);
  } else if (type === RELOCATION.call && bytes[0] === OPCODE.call) {
    if (symbol.section === undefined && isSyscall(symbol.name)) {
      bytes[1] = CALL_KIND.syscall;
      bytes.writeUInt32LE(syscallHash(symbol.name), 4);
    } else {
      // Counted in instructions from the next one; the addend already holds that -1.
      bytes[1] = CALL_KIND.relative;
      bytes.writeInt32LE((find(symbol) - address) / INSTRUCTION_BYTES + bytes.readInt32LE(4), 4);
    }
  } else throw unsupported(`cannot apply a relocation of type ${type} to ${symbol.name || "a section"}`);
}

/** Lets through only the instructions that mean the same in eBPF, for which `llc` wrote them, and in SBPF v3. */
function checkOpcodes(code: Buffer): void {
  for (let at = 0; at < code.length; at += INSTRUCTION_BYTES) {
    const opcode = code.readUInt8(at);
    const group = opcode & 0x07;
    const plainAccess = group >= 1 && group <= 3 && (opcode & 0xe0) === 0x60;
    const jump = group === 5 && opcode !== 0x0d;
    // An offset would make a division signed, or a move sign-extending.
    const arithmetic = group === 7 && opcode < 0xd0 && code.readUInt16LE(at + 2) === 0;
    const byteSwap = opcode === 0xdc;
    if (opcode === OPCODE.loadAddress) at += INSTRUCTION_BYTES;
    else if (!(plainAccess || jump || arithmetic || byteSwap)) {
      throw unsupported(`the instruction ${code.toString("hex", at, at + 8)} at byte ${at} of the code is not allowed`);
    }
  }
}

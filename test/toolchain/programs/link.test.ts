import { expect } from "chai";
import { CODE_ADDRESS, writeElf } from "../../../toolchain/programs/llvm/elf.ts";
import { link, RELOCATION } from "../../../toolchain/programs/llvm/link.ts";
import { syscallHash } from "../../../toolchain/programs/llvm/syscall-hash.ts";
import { execute, PROGRAM_ID, startMachine } from "./machine.ts";

const CALL = "85100000ffffffff";
const EXIT = "9500000000000000";
const ENTRY = { name: "entrypoint", section: 0, offset: 0 };

function section(kind, hex, relocations = [], alignment = 8) {
  return { name: `.${kind}`, kind, alignment, bytes: Buffer.from(hex, "hex"), relocations };
}

function linkCode(hex, relocations = []) {
  return link({ sections: [section("code", hex, relocations)], symbols: [ENTRY] });
}

describe("the linker", () => {
  it("writes a file that the runtime runs, with a call, a syscall and a pointer inside a constant", () => {
    const main = section("code", `${CALL}b700000000000000${EXIT}`, [
      { offset: 0, type: RELOCATION.call, symbol: { name: "say", section: 1, offset: 0 } },
    ]);
    // r1 = &pointer; r1 = *r1; r2 = 5; sol_log_(r1, r2)
    const say = section(
      "code",
      ["1801000000000000", "0".repeat(16), "7911000000000000", "b702000005000000", CALL, EXIT].join(""),
      [
        { offset: 0, type: RELOCATION.loadAddress, symbol: { name: "pointer", section: 3, offset: 0 } },
        { offset: 32, type: RELOCATION.call, symbol: { name: "sol_log_", offset: 0 } },
      ],
    );
    const text = section("constant", Buffer.from("not hello").toString("hex"), [], 1);
    const pointer = section("constant", "0400000000000000", [
      { offset: 0, type: RELOCATION.pointer, symbol: { name: "text", section: 2, offset: 0 } },
    ]);
    const elf = writeElf(link({ sections: [main, say, text, pointer], symbols: [ENTRY] }));

    const { error, logs } = execute(startMachine(elf), { programId: PROGRAM_ID, keys: [], data: Buffer.of() });
    expect(error, logs).to.equal(undefined);
    expect(logs).to.include("Program log: hello");
    expect(elf.readUInt32LE(48), "SBPF version").to.equal(3);
  });

  it("aligns a constant as it asks, and never puts one at address 0", () => {
    const sections = [section("code", EXIT), section("constant", "ab", [], 1), section("constant", "cd", [], 256)];
    const { constants, entry } = link({ sections, symbols: [ENTRY] });
    expect([constants.indexOf(0xab), constants.indexOf(0xcd), entry]).to.deep.equal([8, 256, CODE_ADDRESS]);
  });

  it("hashes names as MurmurHash3 does, for every length of the last block", () => {
    const hashes = ["", "abort", "sol_log_", "sol_panic_", "sol_memcpy_"].map(syscallHash);
    expect(hashes).to.deep.equal([0, 0xb6fc1a11, 0x207559bd, 0x686093bb, 0x717cc4a3]);
  });

  it("refuses a call to an undefined function", () => {
    const relocation = { offset: 0, type: RELOCATION.call, symbol: { name: "strlen", offset: 0 } };
    expect(() => linkCode(CALL + EXIT, [relocation])).to.throw("the symbol strlen is not defined");
  });

  it("refuses the address of a syscall, which has none", () => {
    const relocation = { offset: 0, type: RELOCATION.loadAddress, symbol: { name: "sol_log_", offset: 0 } };
    expect(() => linkCode("18".padEnd(32, "0") + EXIT, [relocation])).to.throw("the symbol sol_log_ is not defined");
  });

  it("refuses a relocation of an unknown type, or on the wrong instruction", () => {
    for (const type of [3, RELOCATION.call, RELOCATION.loadAddress]) {
      expect(() => linkCode(EXIT, [{ offset: 0, type, symbol: ENTRY }])).to.throw(`a relocation of type ${type}`);
    }
  });

  it("refuses a writable static, by name", () => {
    const sections = [section("code", EXIT), section("writable", "00")];
    const symbols = [ENTRY, { name: "COUNTER", section: 1, offset: 0 }];
    expect(() => link({ sections, symbols })).to.throw("cannot have writable statics: @COUNTER");
  });

  it("refuses 32-bit arithmetic, signed division, atomics and indirect jumps", () => {
    for (const instruction of ["0401000001000000", "3f21010000000000", "db21000000000000", "0d01000000000000"]) {
      expect(() => linkCode(instruction + EXIT)).to.throw(`the instruction ${instruction} at byte 0`);
    }
  });
});

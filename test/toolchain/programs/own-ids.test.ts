import { readFileSync, statSync } from "node:fs";
import { expect } from "chai";
import { packagePath } from "../../../host/paths.ts";
import { sha256 } from "../../../host/sha256.ts";
import { tieToSources } from "../../../scripts/deploy/solana/binaries.ts";
import { CATALOGUE } from "../../../scripts/modules/catalogue.ts";
import { writeElf } from "../../../toolchain/programs/llvm/elf.ts";
import { identityOf, shippedWithIds, writeIds } from "../../../toolchain/programs/own-ids.ts";
import { chooseProbe, comparePlaces, localIds } from "../../../toolchain/programs/places.ts";

const LOCAL = localIds();
const PROBE = chooseProbe(LOCAL);
const pathOf = (module) => CATALOGUE[module].program.path;

describe("the shipped programs", () => {
  it("total at most 1.4 MB, and the vault is at most 320 KB", () => {
    const sizeOf = (module) => statSync(packagePath(pathOf(module))).size;
    const six = ["verifier", "vault", "credential", "orderbook", "state-root", "rollup"];
    expect(six.reduce((sum, module) => sum + sizeOf(module), 0)).to.be.at.most(1_400_000);
    expect(sizeOf("vault")).to.be.at.most(320_000);
  });

  for (const [module, id] of Object.entries(LOCAL))
    it(`keep no word of a local id in the ${module} program, under other ids`, () => {
      expect(CATALOGUE[module].idl.address).to.equal(id);
      expect(shippedWithIds(pathOf(module), LOCAL).binary.equals(readFileSync(packagePath(pathOf(module))))).to.equal(
        true,
      );
      const { binary } = shippedWithIds(pathOf(module), PROBE.ids);
      for (const identity of Object.values(LOCAL).map(identityOf))
        for (let at = 0; at < 64; at += 8) {
          const [low, high] = [identity.subarray(at, at + 4), identity.subarray(at + 4, at + 8)];
          for (const form of [
            [low, high],
            [low, Buffer.alloc(4), high],
          ])
            expect(binary.indexOf(Buffer.concat(form))).to.equal(-1);
        }
    });

  it("take no ids in a file that is not the recorded one, and none unless all are given", () => {
    expect(() => shippedWithIds("test/programs/bin/token.so", LOCAL)).to.throw("is not the file in programs/bin");
    expect(() => shippedWithIds(pathOf("orderbook"), { orderbook: LOCAL.orderbook })).to.throw(
      /names the \w+ module, which has no id/,
    );
  });
});

describe("the places of the ids in two builds", () => {
  const instruction = (opcode, immediate) => Buffer.concat([Buffer.of(opcode, 0, 0, 0), immediate], 8);
  /** The id among the constants, a word of the event authority in a wide load, and the bump in a move. */
  function build({ vault }, more = () => []) {
    const identity = identityOf(vault);
    const code = [instruction(0x18, identity.subarray(32, 36)), instruction(0, identity.subarray(36, 40))];
    code.push(instruction(0xb7, identity.subarray(64)), ...more(identity));
    return writeElf({ constants: identity.subarray(0, 32), code: Buffer.concat(code), entry: 2 ** 32 });
  }
  const comparing = (more) => () => comparePlaces(build(LOCAL, more), build(PROBE.ids, more), PROBE);

  it("turn the first into the build for any third ids", () => {
    const third = { vault: LOCAL.rollup };
    expect(writeIds(build(LOCAL), comparing()(), third)).to.deep.equal(build(third));
  });

  it("are refused where the compiler has worked on an id, or narrowed it, or changed the code's length", () => {
    expect(comparing((id) => [instruction(0x18, Buffer.of(id[0] ^ id[1]))])).to.throw("is no byte of an id");
    expect(comparing((id) => [instruction(0xb7, id.subarray(0, 4))])).to.throw(
      "an instruction that cannot hold every id",
    );
    const longer = build(PROBE.ids, () => [Buffer.alloc(8)]);
    expect(() => comparePlaces(build(LOCAL), longer, PROBE)).to.throw(`it has ${longer.length} bytes`);
  });
});

describe("a manifest's order book", () => {
  function entry(module, ids = PROBE.ids) {
    const { binary, shipped } = shippedWithIds(pathOf(module), ids);
    return { address: PROBE.ids[module], hash: sha256(binary), shipped };
  }
  const honest = Object.fromEntries(["verifier", "credential", "orderbook"].map((module) => [module, entry(module)]));
  const tied = (module, changes) =>
    tieToSources(CATALOGUE, "orderbook", { ...honest, [module]: changes && { ...honest[module], ...changes } });

  it("is tied to this version's sources by its hash, whatever else the manifest says", () => {
    for (const changes of [{}, { shipped: undefined }])
      expect(tied("orderbook", changes)).to.deep.equal({ isThisBuild: true });
  });

  it("is not, if it or a program that it trusts is another build", () => {
    for (const module of Object.keys(honest))
      expect(tied(module, { hash: sha256("any"), shipped: undefined }), module).to.deep.equal({ isThisBuild: false });
  });

  it("differs if it claims to be this version's, and has other code or trusts another verifier than is listed", () => {
    const difference = "is listed as this version's program, and is not that under the manifest's ids";
    for (const changes of [
      { hash: sha256("a back door") },
      entry("orderbook", { ...PROBE.ids, verifier: LOCAL.rollup }),
    ])
      expect(tied("orderbook", changes)).to.deep.equal({ isThisBuild: false, difference });
  });

  it("differs if a program that it trusts is left out", () => {
    expect(tied("verifier", undefined).difference).to.equal("needs the verifier program, which is not listed");
  });
});

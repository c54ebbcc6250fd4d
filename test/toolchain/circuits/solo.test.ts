import { bn254 } from "@noble/curves/bn254.js";
import { bytesToNumberLE, concatBytes, numberToBytesLE } from "@noble/curves/utils.js";
import { expect } from "chai";
import { zKey } from "snarkjs";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { COORDINATE_MODULUS, FIELD_ORDER } from "../../../sdk/crypto/field.ts";
import { keyInZkey } from "../../../sdk/groth16/formats/zkey.ts";
import { keyIdOf, readKey } from "../../../sdk/groth16/key.ts";
import { prove } from "../../../sdk/proving/prove.ts";
import { compileCircuit } from "../../../toolchain/circuits/compile.ts";
import { setupCircuit } from "../../../toolchain/keys/setup.ts";
import { BATCH, SCALAR, withArena } from "../../../toolchain/keys/solo/arena.ts";
import { makeSoloKey } from "../../../toolchain/keys/solo/key.ts";
import { generatorMultiples } from "../../../toolchain/keys/solo/multiples.ts";
import { circuitSource, useWorkbench, verifies } from "../../circuits/workbench.ts";

describe("a solo key", () => {
  const { path, write } = useWorkbench();
  const setUp = async (name: string, source: string) => {
    await setupCircuit(write(`${name}.circom`, source), path(name));
    return readCircuitFolder(path(name));
  };

  it("is a .zkey from which snarkjs exports the folder's verification key", async () => {
    const { zkey, manifest } = await setUp("product", circuitSource());
    expect(keyIdOf(readKey(await zKey.exportVerificationKey(zkey)))).to.equal(manifest.keyId);
  });

  it("shares no point with itself or with another key for the same circuit", async () => {
    const { r1cs } = await compileCircuit(write("product.circom", circuitSource()));
    const keys = [keyInZkey(await makeSoloKey(r1cs)), keyInZkey(await makeSoloKey(r1cs))];
    const points = keys.flatMap(({ ic, ...named }) => [...ic, ...Object.values(named)]).map(String);
    expect(new Set(points).size).to.equal(12);
  });

  // With the rows for the constant and the output, 14 constraints fill a domain of 16.
  for (const constraints of [14, 15]) {
    it(`proves ${constraints} constraints, at the edge of a power of two`, async () => {
      const body = `signal s[${constraints}]; s[0] <== a * b;
        for (var i = 1; i < ${constraints}; i++) s[i] <== s[i - 1] * b; c <== s[${constraints - 1}];`;
      const circuit = await setUp(`chain${constraints}`, circuitSource(body));
      const result = await prove(circuit, { a: 1, b: 2 });
      expect(circuit.manifest.constraints).to.equal(constraints);
      expect(result.publicInputs).to.deep.equal([`${2 ** constraints}`]);
      expect(await verifies(path(`chain${constraints}`), result)).to.equal(true);
    });
  }

  const shapes = {
    "no public signal": ["signal input a; a * a === 4;", "", { a: 2 }, []],
    "no private signal": ["signal input a; a * a === 4;", "{public [a]}", { a: 2 }, ["2"]],
    "no input": ["signal output c <== 7;", "", {}, ["7"]],
  };
  for (const [name, [body, visibility, input, publicInputs]] of Object.entries(shapes)) {
    it(`proves a circuit with ${name}`, async () => {
      const result = await prove(
        await setUp(name, `template T() { ${body} } component main ${visibility} = T();`),
        input,
      );
      expect(result.publicInputs).to.deep.equal(publicInputs);
      expect(await verifies(path(name), result)).to.equal(true);
    });
  }

  it("binds a public input that no constraint mentions", async () => {
    const source = "template T() { signal input a, idle; a * a === 4; } component main {public [idle]} = T();";
    const { proof, publicInputs } = await prove(await setUp("idle", source), { a: 2, idle: 1 });
    expect(await verifies(path("idle"), { proof, publicInputs })).to.equal(true);
    expect(await verifies(path("idle"), { proof, publicInputs: ["2"] })).to.equal(false);
  });

  it("is made in a memory that is wiped afterwards, after a failure too", async () => {
    let memory: Uint8Array;
    const outcome = await withArena(async (arena) => {
      arena.store(Uint8Array.of(1, 2, 3));
      memory = arena.bytes();
      throw new Error("halted");
    }).catch(({ message }) => message);
    expect(outcome).to.equal("halted");
    expect(memory).not.to.have.length(0);
    expect(memory.some((byte) => byte !== 0)).to.equal(false);
  });

  for (const [group, { Point }] of Object.entries({ g1: bn254.G1, g2: bn254.G2 })) {
    it(`has multiples in ${group} that agree with another library's, for awkward scalars and across batches`, async () => {
      const powers = [4n, 7n, 8n, 9n, 16n, 128n, 252n, 253n].flatMap((bit) => [(1n << bit) - 1n, 1n << bit]);
      const awkward = [0n, 1n, 2n, 2n, FIELD_ORDER - 1n, FIELD_ORDER / 2n, ...powers];
      const scalars = [...Array.from({ length: BATCH }, (_, i) => FIELD_ORDER / BigInt(i + 3)), ...awkward];
      const montgomery = (value: bigint, modulus: bigint) => (value << 256n) % modulus;
      await withArena(async (arena) => {
        const encoded = scalars.map((scalar) => numberToBytesLE(montgomery(scalar, FIELD_ORDER), SCALAR));
        const points = await generatorMultiples(
          arena,
          arena[group],
          arena.store(concatBytes(...encoded)),
          scalars.length,
        );
        for (let index = BATCH - 2; index < scalars.length; index++) {
          const { x, y } = Point.BASE.multiplyUnsafe(scalars[index]).toAffine();
          const expected = group === "g1" ? [x, y] : [x.c0, x.c1, y.c0, y.c1];
          const at = points + index * arena[group].size;
          const found = expected.map((_, i) => bytesToNumberLE(arena.bytes().subarray(at + 32 * i, at + 32 * i + 32)));
          expect(found, `${scalars[index]}`).to.deep.equal(expected.map((c) => montgomery(c, COORDINATE_MODULUS)));
        }
      });
    });
  }
});

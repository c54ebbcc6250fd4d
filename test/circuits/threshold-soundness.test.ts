import { invert } from "@noble/curves/abstract/modular.js";
import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { thresholdCommitment } from "../../sdk/verifier/threshold.ts";
import { compileCircuit } from "../../toolchain/circuits/compile.ts";
import { openForge, reduce } from "./forge.ts";

const CIRCUIT = packagePath("circuits", "threshold.circom");
const HONEST = { value: 100n, salt: 77n, threshold: 60n, account: 5n };

/** Each lie passes every guard but one. `number` is what that guard is asked to fit in 128 bits. */
const LIES = [
  { lie: "a value below the threshold", value: 59n, threshold: 60n, guard: "value - minimum", number: -1n },
  { lie: "a value of 129 bits", value: 2n ** 128n, threshold: 60n, guard: "value", number: 2n ** 128n },
  { lie: "a threshold that wraps around the field", value: 100n, threshold: -1n, guard: "minimum", number: -1n },
];

describe("the threshold circuit's constraints, against forged witnesses", () => {
  let forge: Awaited<ReturnType<typeof openForge>>;
  let honest: bigint[];
  before(async () => {
    forge = await openForge(CIRCUIT);
    honest = await forge.witness(HONEST);
  });

  it("are the ones that setup makes a key for, and an honest witness meets them", async () => {
    expect(forge.r1cs.equals((await compileCircuit(CIRCUIT)).r1cs)).to.equal(true);
    expect(forge.satisfies(honest)).to.equal(true);
  });

  for (const { lie, value, threshold, guard, number } of LIES) {
    const input = { ...HONEST, value, threshold };

    it(`refuse ${lie}, even when any one bit is made to hold the excess`, async () => {
      const witness = await forge.witness(input);
      expect(forge.satisfies(witness)).to.equal(false);

      const excess = reduce(number) - (reduce(number) % 2n ** 128n);
      const bits = [...forge.wires].filter(([name]) => /Num2Bits.*\.out\[\d+\]$/.test(name));
      expect(bits).to.have.length.above(250);
      for (const [name, wire] of bits) {
        const weight = 1n << BigInt(/(\d+)\]$/.exec(name)[1]);
        const forged = witness.with(wire, reduce(witness[wire] + excess * invert(weight, FIELD_ORDER)));
        expect(forge.satisfies(forged), name).to.equal(false);
      }
    });

    it(`would accept ${lie} without the range check of ${guard}`, async () => {
      const weakened = await openForge(CIRCUIT, `AssertFits(bits)(${guard});`);
      expect(weakened.satisfies(await weakened.witness(input))).to.equal(true);
    });
  }

  it("refuse the commitment of a smaller value on the witness of a larger one", () => {
    const commitment = thresholdCommitment(1n, HONEST.salt);
    const forged = honest
      .with(forge.wires.get("main.commitment"), commitment)
      .with(forge.wires.get("main.binding"), reduce(commitment * HONEST.account));
    expect(forge.satisfies(forged)).to.equal(false);
  });

  it("refuse another account, its negative and zero included", () => {
    for (const account of [6n, reduce(-HONEST.account), 0n]) {
      expect(forge.satisfies(honest.with(forge.wires.get("main.account"), account)), `${account}`).to.equal(false);
    }
  });

  it("leave no wire free to change by itself", () => {
    expect(forge.freeWires(honest)).to.deep.equal([]);
  });
});

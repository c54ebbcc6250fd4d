import { expect } from "chai";
import { FIELD_ORDER } from "../../../sdk/crypto/field.ts";
import { readCircuitInput } from "../../../sdk/proving/input.ts";
import { expectRefusal } from "../../circuits/workbench.ts";

const SIGNALS = [
  { name: "secret", size: 1, dimensions: [] },
  { name: "grid", size: 6, dimensions: [2, 3] },
];
const FLAT = [1, 2, 3, 4, 5, 6];
const read = (changes: object) => readCircuitInput(SIGNALS, { secret: 1, grid: FLAT, ...changes });

describe("a circuit's input", () => {
  it("takes decimal, hex, numbers, bigints, booleans, and negatives as circom reads them", () => {
    const half = FIELD_ORDER / 2n;
    const spellings = [
      ["17", 17n],
      ["0x11", 17n],
      [17, 17n],
      [true, 1n],
      [false, 0n],
      ["-1", FIELD_ORDER - 1n],
    ];
    for (const [secret, value] of [...spellings, [FIELD_ORDER - 1n, FIELD_ORDER - 1n], [-half, half + 1n]]) {
      expect(read({ secret }).get("secret")).to.deep.equal([value]);
    }
  });

  it("takes an array nested as it is declared, or flat", () => {
    for (const grid of [FLAT, [FLAT.slice(0, 3), FLAT.slice(3)]]) {
      expect(read({ grid }).get("grid")).to.deep.equal(FLAT.map(BigInt));
    }
  });

  it("names missing and unknown signals together", () =>
    expectRefusal(
      () => readCircuitInput(SIGNALS, { secert: 1 }),
      "invalid_circuit_input",
      'missing input signals secret, grid; unknown input signal "secert"',
    ));

  it("names a signal of the wrong size or shape", async () => {
    const refused = (changes, message) => expectRefusal(() => read(changes), "invalid_circuit_input", message);
    await refused({ grid: [1, 2] }, "grid: takes 6 values, not 2");
    await refused({ secret: [1, 2] }, "secret: takes 1 value, not 2");
    await refused({ grid: [0, 2, 4].map((at) => FLAT.slice(at, at + 2)) }, "grid: expected lists nested as [2][3]");
  });

  it("refuses what is not an object", async () => {
    for (const input of [null, [], "1", undefined]) {
      await expectRefusal(() => readCircuitInput(SIGNALS, input), "invalid_circuit_input", "expected an object");
    }
  });

  const badValues = [
    [FIELD_ORDER, "input_out_of_field", "is at or above the field order"],
    [-(FIELD_ORDER / 2n) - 1n, "input_out_of_field", "is negative by more than half the field order"],
    [2 ** 53, "invalid_number", "has lost precision; write it as a string"],
    ...[1.5, "hunter2", "", null, { pin: 1234 }].map((value) => [
      value,
      "invalid_number",
      "is not an integer in decimal or 0x-hex",
    ]),
  ];
  it("names the element that holds a bad value, and never the value", async () => {
    for (const [value, code, cause] of badValues) {
      const error = await expectRefusal(() => read({ grid: FLAT.with(5, value) }), code, cause);
      expect(error.toJSON()).to.deep.equal({ code, message: `grid[1][2]: ${cause}` });
      expect(error.cause).to.equal(undefined);
    }
  });
});

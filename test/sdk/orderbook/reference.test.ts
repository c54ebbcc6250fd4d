import { expect } from "chai";
import * as fc from "fast-check";
import { toHex } from "../../../sdk/crypto/bytes.ts";
import { referenceOf, referencesIn } from "../../../sdk/orderbook/reference.ts";

const ID = `0x${"00451f".repeat(5)}`;
const REFERENCE = referenceOf(ID);

describe("a payment's reference", () => {
  it("fits a SWIFT line, in letters and digits, and gives back its id", async () => {
    for (const bytes of await fc.sample(fc.uint8Array({ minLength: 15, maxLength: 15 }), { seed: 1, numRuns: 300 })) {
      expect(referenceOf(toHex(bytes))).to.match(/^[A-Z\d]{29}$/);
      expect(referencesIn(referenceOf(toHex(bytes)))).to.deep.equal([toHex(bytes)]);
    }
  });

  for (const [how, memo] of Object.entries({
    "in lower case": REFERENCE.toLowerCase(),
    "with spaces and line breaks": REFERENCE.replace(/.{7}/g, "$& \n"),
    "with dashes": REFERENCE.replace(/.{4}/g, "$&-"),
    "run into other text": `SVWZ+ZKUrent${REFERENCE}EREF+2027 Müller`,
    "typed with O for 0 and l for 1": REFERENCE.replaceAll("0", "O").replaceAll("1", "l"),
  })) {
    it(`is found ${how}`, () => expect(referencesIn(memo)).to.deep.equal([ID]));
  }

  it("is not found when it is cut short or mistyped", () => {
    for (const memo of [REFERENCE.slice(0, -1), REFERENCE.slice(1), REFERENCE.replace("0", "9"), ""])
      expect(referencesIn(memo)).to.deep.equal([]);
  });
});

import { expect } from "chai";
import * as fc from "fast-check";
import { toHex } from "../../../sdk/crypto/bytes.ts";
import { referenceOf, referencesIn, widenCode } from "../../../sdk/orderbook/reference.ts";

const ID = widenCode("0x00451f0000000021");
const REFERENCE = referenceOf(ID);

describe("a payment's reference", () => {
  it("fits UK Faster Payments, in letters and digits, and gives back its code", async () => {
    for (const bytes of await fc.sample(fc.uint8Array({ minLength: 8, maxLength: 8 }), { seed: 1, numRuns: 300 })) {
      const code = widenCode(toHex(bytes));
      expect(referenceOf(code)).to.match(/^[A-Z\d]{18}$/);
      expect(referencesIn(referenceOf(code))).to.deep.equal([code]);
    }
  });

  it("is read as version 0.1.0 spelled it, and beside a later one counts as a second", () => {
    const [id, spelled] = [`0x${"00451f".repeat(5)}`, "ZKU012HY0253W04A7R08MFG0H8ZBW"];
    expect(referenceOf(id)).to.equal(spelled);
    expect(referencesIn(`rent ${spelled.toLowerCase()} May`)).to.deep.equal([id]);
    expect(referencesIn(spelled + REFERENCE)).to.have.members([id, ID]);
  });

  it("counts a short code that is spelled at length, as an attestor of 0.1.0 would", () => {
    const found = referencesIn(`ZKU00000000000ANEYCVM0000077D ${REFERENCE}`);
    expect(found).to.have.members([widenCode("0xaabbccdd00000007"), ID]);
  });

  for (const [how, memo] of Object.entries({
    "in lower case": REFERENCE.toLowerCase(),
    "with spaces and line breaks": REFERENCE.replace(/.{7}/g, "$& \n"),
    "with dashes": REFERENCE.replace(/.{4}/g, "$&-"),
    "run into other text": `SVWZ+ZKUrentXU${REFERENCE}EREF+2027 Müller`,
    "typed with O for 0 and l for 1": REFERENCE.replaceAll("0", "O").replaceAll("1", "l"),
  })) {
    it(`is found ${how}`, () => expect(referencesIn(memo)).to.deep.equal([ID]));
  }

  it("is not found when it is cut short or mistyped", () => {
    for (const memo of [REFERENCE.slice(0, -1), REFERENCE.slice(1), REFERENCE.replace("0", "9"), ""])
      expect(referencesIn(memo)).to.deep.equal([]);
  });
});

import { expect } from "chai";
import * as fc from "fast-check";
import { HIDDEN, openJson } from "../../../relayer/attestor/partial-json.ts";
import { refused } from "../../support/refusal.ts";
import { bytesOf, hiding } from "./samples.ts";

const read = (text, pointer) => openJson(hiding(text))(pointer);

describe("fields of JSON that may be partly hidden", () => {
  it("come as they were written, so that no number is rounded", () => {
    const field = openJson(bytesOf('{"a":[9007199254740993.10,true,null],"b/~":{"c":"Zoë\\u0021"}}'));
    expect(["/a/0", "/a/1", "/a/2", "/b~1~0/c"].map(field)).to.deep.equal(["9007199254740993.10", "true", "", "Zoë!"]);
  });

  it("are read before the first hidden byte, and in the root's members after the last", () => {
    const text = '{"id":7,"to":{"iban":"A","name":"«Alice»"},"payer":"«Bob»","fee":{"amount":1},"amount":23}';
    const values = ["/id", "/to/iban", "/fee/amount", "/amount"].map((pointer) => read(text, pointer));
    expect(values).to.deep.equal(["7", "A", "1", "23"]);
  });

  for (const [what, text] of Object.entries({
    "hidden whole": '{"amount":"«23.00»"}',
    "hidden in part": '{"amount":"2«3.»00"}',
    "a number whose end is hidden": '{"amount":12«00»}',
    "a number whose sign is hidden": '{"amount":«-»12}',
    "under a key that is partly hidden": '{"«refund_»amount":12}',
    "between two redactions, which could open and close an object":
      '{"a":"«x","fee":{"b":"x»","amount":12,"c":"«x"},"d":"x»"}',
    "in an object whose opening is hidden": '{"a":"«x","fee":{"b":"x»","amount":12}}',
    "inside a string whose opening is hidden": '{"a":1«,"memo":"x»,\\"amount\\":12,\\"b\\":\\"x"}',
    "in a body whose start is hidden, and which ends as a list": '«[»{"a":1,"amount":12}]',
  })) {
    it(`are refused when ${what}`, () => refused(() => read(text, "/amount"), "redacted_evidence"));
  }

  for (const [text, message] of [
    ['{"amount":1,"amount":2}', /twice/],
    ['{"amount":1,"a":"«x»","amount":2}', /twice/],
    ['{"amount":{"value":1}}', /not text/],
    ['{"total":1}', /has no \/amount/],
    ['{"amount":1,}', /as JSON/],
    ['{"amount":1}{"amount":2}', /as JSON/],
    ["<html>", /as JSON/],
    ['{"amount":"\xff"}', /UTF-8/],
    ["[".repeat(100_000), /too deeply/],
  ]) {
    it(`are refused in ${JSON.stringify(text.slice(0, 40))}`, () =>
      refused(() => read(text, "/amount"), "invalid_evidence", message));
  }

  it("are the true ones or none, whatever the document and whatever is hidden", async () => {
    const text = fc.string({ unit: fc.constantFrom(...'"\\{}[],:a1 '), maxLength: 8 });
    const { object } = fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 3 }, text, fc.nat(999), tie("object"), fc.array(tie("value"), { maxLength: 2 })),
      object: fc.dictionary(fc.constantFrom("a", "b", "c", 'a":"a'), tie("value"), { minKeys: 1, maxKeys: 4 }),
    }));
    const cuts = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.integer({ min: 1, max: 12 })), {
      minLength: 1,
      maxLength: 3,
    });
    let reads = 0;
    for (const [document, ranges] of await fc.sample(fc.tuple(object, cuts), { seed: 1, numRuns: 5000 })) {
      const chars = [...JSON.stringify(document)];
      for (const [start, length] of ranges) chars.fill(HIDDEN, start % chars.length, (start % chars.length) + length);
      for (const path of [["a"], ["b"], ["a", "a"], ["b", "a"], ["c", "0"]]) {
        let value;
        try {
          value = openJson(chars.join(""))(`/${path.join("/")}`);
        } catch (error) {
          expect(error.code).to.be.oneOf(["redacted_evidence", "invalid_evidence"]);
          continue;
        }
        reads++;
        expect(value, chars.join("")).to.equal(`${path.reduce((it, key) => it?.[key], document)}`);
      }
    }
    expect(reads).to.be.above(500);
  });
});

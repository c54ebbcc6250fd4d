import { expect } from "chai";
import * as fc from "fast-check";
import { MAX_JSON_DEPTH, parseJson } from "../../sdk/parsing/json.ts";
import { parseSavedJson } from "../../sdk/parsing/saved-json.ts";
import { refused } from "../support/refusal.ts";

describe("reading JSON", () => {
  const text = '{\r\n "naïve": [1, 2.5]\r\n}';
  const utf16 = (source) => Buffer.from(source, "utf16le");

  it("reads UTF-8 and UTF-16, with or without a byte-order mark", () => {
    for (const source of [text, `\uFEFF${text}`]) {
      for (const bytes of [Buffer.from(source), utf16(source), utf16(source).swap16()]) {
        expect(parseJson(bytes)).to.deep.equal({ naïve: [1, 2.5] });
      }
    }
  });

  it("loses no digit of an integer", () => {
    const integers = fc.bigInt({ min: -(2n ** 256n), max: 2n ** 256n });
    fc.assert(
      fc.property(integers, (value) => BigInt(parseJson(`${value}`)) === value),
      { seed: 1 },
    );
  });

  it("reads a saved file with comments, trailing commas and a fence, and keeps its strings and line numbers", async () => {
    const saved =
      '\uFEFF```json\r\n// a "note" [\n{ "url": "http://a/*b*/,]", /* two\nlines */ "list": [1, 2, // end\n], }\n```\n';
    expect(parseSavedJson(utf16(saved))).to.deep.equal({ url: "http://a/*b*/,]", list: [1, 2] });
    await refused(() => parseSavedJson(saved.replace("[1, 2", "[1 2")), "invalid_json", /on line 4$/);
    for (const broken of ["[,]", "[1,,]", "[1] /* open", "[1/**/2]"])
      await refused(() => parseSavedJson(broken), "invalid_json");
    await refused(() => parseJson("[1,]"), "invalid_json");
  });

  it("refuses a fraction that would pass for an integer", async () => {
    for (const number of ["1.0000000000000000001", "1e-400"])
      await refused(() => parseJson(number), "invalid_json", /cannot be read exactly/);
  });

  it("gives the line of a syntax error, and not the value, which may be secret", async () => {
    const error = await refused(() => parseJson('{\n"salt": 123456789.x}'), "invalid_json", /on line 2$/);
    expect(error.message).not.to.include("123456789");
  });

  it("refuses what is empty, not text, too deep, ambiguous, or sets a prototype", async () => {
    const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
    expect(parseJson(nested(MAX_JSON_DEPTH))).to.be.an("array");
    expect(parseJson(JSON.stringify([nested(100)]))).to.deep.equal([nested(100)]);
    await refused(() => parseJson(nested(100_000)), "invalid_json", /nested deeper than 32/);
    await refused(() => parseJson(new Uint8Array()), "invalid_json", /empty/);
    await refused(() => parseJson(Uint8Array.of(0x7b, 0xe9, 0x7d)), "invalid_json", /not text/);
    await refused(() => parseJson('{"a": 1, "a": 2}'), "invalid_json", /Duplicate key/);
    for (const key of ["__proto__", "\\u005f_proto__"])
      await refused(() => parseJson(`{"${key}": {"a": 1}}`), "invalid_json", /__proto__/);
  });
});

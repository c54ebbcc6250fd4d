import { join } from "node:path";
import { expect } from "chai";
import * as fc from "fast-check";
import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import { readPublicInputs } from "../../sdk/groth16/proof.ts";
import { MAX_JSON_DEPTH, parseJson } from "../../sdk/parsing/json.ts";
import { parseSavedJson } from "../../sdk/parsing/saved-json.ts";
import { scratchDir } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";

describe("reading JSON", () => {
  const text = '{\r\n "naïve": [1, 2.5]\r\n}';
  const utf16 = (source) => Buffer.from(source, "utf16le");
  const marked = `\uFEFF${text}`;

  it("reads a file in UTF-8, or in UTF-16 with a byte-order mark", () => {
    for (const bytes of [Buffer.from(text), Buffer.from(marked), utf16(marked), utf16(marked).swap16()])
      expect(parseSavedJson(bytes)).to.deep.equal({ naïve: [1, 2.5] });
  });

  it("refuses a file in another encoding, and names the remedy", async () => {
    for (const bytes of [utf16(text), utf16(text).swap16(), utf16(marked).subarray(0, -1)])
      await refused(() => parseSavedJson(bytes), "invalid_json", /byte-order mark.*save it as UTF-8/);
    await refused(() => parseSavedJson(Buffer.from(text, "latin1")), "invalid_json", /save it as UTF-8/);
  });

  it("never takes 32 bytes of text in another encoding for a binary public input", async () => {
    const [list, named] = ['["33"]'.padEnd(16), '{"naïve": 33}'.padEnd(32)];
    for (const bytes of [utf16(list), utf16(list).swap16(), Buffer.from(named, "latin1")])
      await refused(() => readPublicInputs(bytes), "invalid_json", /save it as UTF-8/);
  });

  it("reads only UTF-8 from a program", async () => {
    expect(parseJson(Buffer.from('"\uFFFD"'))).to.equal("\uFFFD");
    await refused(() => parseJson(utf16(marked)), "invalid_json", /^not text in UTF-8$/);
  });

  it("reads back a file that it wrote with U+FFFD in a string", () => {
    const path = join(scratchDir(), "claims.json");
    writeJsonFile(path, { name: "\uFFFD" });
    expect(readJsonFile(path, (json) => json)).to.deep.equal({ name: "\uFFFD" });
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

import { expect } from "chai";
import { ClaimTree, flatten } from "../../../sdk/credential/claims.ts";
import { readCondition } from "../../../sdk/credential/conditions.ts";
import { RevocationTree } from "../../../sdk/credential/revocation.ts";
import { encodeValue, readDisclosed } from "../../../sdk/credential/values.ts";
import { refused } from "../../support/refusal.ts";

describe("claims", () => {
  it("are flattened by path, with a list's length, whatever the order of their names", () => {
    const leaves = flatten({ a: { b: [true, "2020-02-29"] }, n: -1 });
    expect([...leaves].map(([path, { kind }]) => `${path} ${kind}`)).to.have.members([
      ...["a group", "a.b group", "a.b.length integer", "a.b.0 boolean", "a.b.1 date", "n integer"],
    ]);
    expect(new ClaimTree({ a: 1, b: 2 }).root).to.equal(new ClaimTree({ b: 2, a: 1 }).root);
    expect(new ClaimTree({ a: 1, b: 2 }).root).not.to.equal(new ClaimTree({ a: 2, b: 1 }).root);
  });

  it("are dates only if the day exists, and one moment has one value in any zone", () => {
    for (const text of ["2021-02-29", "2020-01-01T00:00:00", "2020-01-01T00:00:00.0001Z", "2020-01-01 "])
      expect(encodeValue(text).kind, text).to.equal("text");
    expect(encodeValue("2020-01-01T01:00:00+01:00")).to.deep.equal(encodeValue("2020-01-01"));
  });

  it("are refused by path, without their value", async () => {
    const deep = Array(9)
      .fill(0)
      .reduce((inner) => ({ a: inner }), 1);
    for (const [claims, message] of [
      [[], /expected an object/],
      [{ a: { b: 1.5 } }, /^claims\.a\.b: a number must be whole, and less than 2\^53 from zero$/],
      [{ a: 2n ** 53n }, /must be whole/],
      [{ a: [null] }, /claims\.a\.0: expected text/],
      [{ a: "\ud800" }, /not valid Unicode/],
      [{ a: "x".repeat(4097) }, /at most 4096 bytes/],
      [{ "a.b": 1 }, /"a.b" is not a name/],
      [{ "@context": "x" }, /is not a name/],
      [{ id: "did:example:1" }, /meaning of its own/],
      [{ a: Array(127).fill(1) }, /at most 128 claims/],
      [deep, /nest at most 8/],
    ])
      await refused(() => flatten(claims), "invalid_claims", message);
    expect(new ClaimTree({ a: Array(126).fill(1) }).leaves.size).to.equal(128);
  });

  it("are not read back from a word that no value encodes to", () => {
    for (const word of [
      0n,
      5n << 248n,
      (3n << 248n) | 2n,
      (2n << 248n) | (1n << 200n),
      (4n << 248n) | 1n,
      (1n << 248n) | 1n,
    ])
      expect(readDisclosed(word)).to.have.keys("word");
  });
});

describe("a condition", () => {
  it("may spell a negation with a space or an underscore", () => {
    for (const op of ["not in", "NOT_IN", "notIn", "not-in"])
      expect(readCondition({ claim: "a", op, values: [1] }).op).to.equal("not-in");
  });

  it("is refused with its cause", async () => {
    for (const [condition, message] of [
      [{ op: ">=", value: 1 }, /op: expected one of eq, ne/],
      [{ op: "eq", value: 1, claim: "a..b" }, /claim: expected a path/],
      [{ op: "gte" }, /value: expected text/],
      [{ op: "gte", value: "18" }, /compares whole numbers or dates/],
      [{ op: "in", value: [1] }, /takes "values", and not "value"/],
      [{ op: "exists", value: true }, /takes no value/],
      [{ op: "in", values: Array(31).fill(1) }, /1 to 30/],
      [{ op: "in", values: [1, "1"] }, /integer, and another text/],
      [{ op: "between", values: [2, 1] }, /lower end comes first/],
    ])
      await refused(() => readCondition({ claim: "a", ...condition }), "invalid_condition", message);
  });
});

describe("the revocation tree", () => {
  it("has a path for every serial but the revoked, the first, the last and neighbours among them", () => {
    const last = 2n ** 64n - 1n;
    const tree = new RevocationTree([last, 6n, 0n, 5n, 5n]);
    const gaps = [0n, 1n, 4n, 5n, 6n, 7n, last - 1n, last].map((serial) => tree.gapOf(serial)?.gap);
    expect(gaps).to.deep.equal([
      undefined,
      [1n, 4n],
      [1n, 4n],
      undefined,
      undefined,
      [7n, last - 1n],
      [7n, last - 1n],
      undefined,
    ]);
  });
});

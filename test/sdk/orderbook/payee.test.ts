import { expect } from "chai";
import { randomSalt } from "../../../sdk/crypto/field.ts";
import { accountHash, payeeCommitment } from "../../../sdk/orderbook/payee.ts";
import { paymentInput } from "../../../sdk/orderbook/payment.ts";
import { sampleDeal } from "../../orderbook/lies.ts";
import { ATTESTOR, newPayee, receiptFor } from "../../orderbook/market.ts";
import { refused } from "../../support/refusal.ts";

describe("a payee", () => {
  const payee = newPayee();

  it("is the same account in any case or spacing, and not with a look-alike letter", () => {
    expect(accountHash("gb33 bukb 2020")).to.equal(accountHash("GB33BUKB2020"));
    for (const other of ["GB33BU\u212aB2020", "GB33-BUKB2020", "GB33BUKB2021"])
      expect(accountHash(other)).not.to.equal(accountHash("GB33BUKB2020"));
  });

  it("has a commitment that changes with the account, the name and the salt", () => {
    const changes = [{}, { account: "XX1" }, { name: "Eve" }, { salt: randomSalt() }];
    expect(new Set(changes.map((it) => payeeCommitment({ ...payee, ...it }))).size).to.equal(4);
  });

  it("needs a salt that hides it, and text that shows as it is", async () => {
    await refused(() => payeeCommitment({ ...payee, salt: 12_345 }), "invalid_request", /salt.*too small/);
    await refused(() => payeeCommitment({ ...payee, account: " " }), "invalid_request", /account.*empty/);
    for (const account of ["XX12\u00a03456", "XX123456\ufe0f", "D\u0415123456"])
      await refused(() => payeeCommitment({ ...payee, account }), "invalid_request", /account.*ASCII/);
    await refused(() => payeeCommitment({ ...payee, name: "a\u202eb" }), "invalid_request", /name.*hidden/);
  });
});

describe("a receipt", () => {
  const deal = sampleDeal(newPayee(), ATTESTOR);
  const receipt = receiptFor(deal);
  const input = (changes) => () => paymentInput({ ...deal, receipt: { ...receipt, ...changes } });

  it("is refused when it has been edited, or is of a later format", async () => {
    await refused(input({ fiatAmount: "9999" }), "invalid_receipt", /signature/);
    await refused(input({ signature: ["1", "2", "3"] }), "invalid_receipt", /signature/);
    await refused(input({ paidAt: "soon" }), "invalid_receipt", /paidAt/);
    await refused(input({ formatVersion: 2 }), "unsupported_version");
  });

  it("proves nothing with details that the order does not commit to", () =>
    refused(() => paymentInput({ ...deal, receipt, payee: newPayee() }), "payee_mismatch"));
});

import { expect } from "chai";
import { openJson } from "../../../relayer/attestor/partial-json.ts";
import { readPayment } from "../../../relayer/attestor/payment.ts";
import { referenceOf } from "../../../sdk/orderbook/reference.ts";
import { refused } from "../../support/refusal.ts";
import { bytesOf, PAYMENT, PROVIDER, providerWith, REFERENCE, RESERVATION_ID } from "./samples.ts";

const read = (changes, provider) =>
  readPayment(providerWith(provider), openJson(bytesOf(JSON.stringify({ ...PAYMENT, ...changes }))));

describe("a payment in a provider's answer", () => {
  it("is read by the provider's pointers", () => {
    expect(read()).to.deep.equal({
      ...{ id: "p-1", account: "XX12 3456", currency: "EUR", fiatAmount: 2300n },
      ...{ paidAt: 1_800_000_000, reservationId: RESERVATION_ID },
    });
    const fields = { ...PROVIDER.fields, currency: undefined };
    expect(read({}, { fields, currency: "KWD" })).to.include({ currency: "KWD", fiatAmount: 23_000n });
  });

  it("has an exact amount, where a float would be a cent off", () => {
    for (const [amount, currency, expected, provider] of [
      [JSON.rawJSON("1.15"), "USD", 115n],
      ["19.99", "usd", 1999n],
      ["4.100", "EUR", 410n],
      ["1500", "JPY", 1500n],
      ["1.005", "KWD", 1005n],
      [2300, "EUR", 2300n, { amountUnit: "minor" }],
      ["-8.20", "EUR", 820n, { amountSign: "negative" }],
    ])
      expect(read({ amount, currency }, provider).fiatAmount).to.equal(expected);
  });

  it("is refused for an amount that could mean two things, or a refund", async () => {
    for (const amount of ["1,234", "23.005", "1e3", "€23", "0", "", "-23.00", "99999999999999999"])
      await refused(() => read({ amount }), "invalid_evidence", /amount is/);
    await refused(() => read({}, { amountSign: "negative" }), "invalid_evidence", /a negative decimal/);
  });

  it("has its time in any zone or unit, and is refused for one with no zone", async () => {
    for (const [at, timeFormat] of [
      ["2027-01-15T09:00:00.900+01:00", "iso"],
      [1_800_000_000, "seconds"],
      ["1800000000999", "milliseconds"],
    ])
      expect(read({ at }, { timeFormat }).paidAt).to.equal(1_800_000_000);
    for (const at of ["2027-01-15T08:00:00", "2027-01-15", "2027-02-30T08:00:00Z", 1_800_000_000])
      await refused(() => read({ at }), "invalid_evidence", /time zone/);
  });

  it("is refused unless it has settled, and has an id, a recipient and a currency", async () => {
    for (const status of ["pending", "not done", null])
      await refused(() => read({ status }), "payment_not_settled", /not done/);
    await refused(() => read({ id: null }), "invalid_evidence", /id is/);
    await refused(() => read({ to: { iban: " " } }), "invalid_evidence", /recipient is/);
    await refused(() => read({ currency: "BTC" }), "invalid_evidence", /ISO 4217/);
  });

  it("carries exactly one reference, so that it cannot settle a reservation on each chain", async () => {
    expect(read({ memo: `${REFERENCE} again ${REFERENCE}` }).reservationId).to.equal(RESERVATION_ID);
    await refused(() => read({ memo: "rent" }), "reference_missing");
    await refused(() => read({ memo: REFERENCE + referenceOf(`0x${"11".repeat(15)}`) }), "reference_ambiguous");
  });
});

import { randomBytes } from "node:crypto";
import { accountHash, payeeCommitment } from "../../sdk/orderbook/payee.ts";
import { referenceOf, widenCode } from "../../sdk/orderbook/reference.ts";
import { idOf } from "./market.ts";

const IMPOSTOR = randomBytes(32);
const OWN_ACCOUNT = "XX99 0000 0001";

/**
 * Payments that must not fill a deal. `receipt` is how the receipt differs, and `code` is what the SDK says of it.
 * `fitting` is how a deal would have to differ for the receipt to be honest proof of it.
 */
export function liesAbout({ reservation, payee }) {
  const { fiatAmount, reservedAt, payBy } = reservation;
  const short = { fiatAmount: `${BigInt(fiatAmount) - 1n}` };
  const own = { ...payee, account: OWN_ACCOUNT };
  const another = referenceOf(widenCode("0xa7a7a7a700000002"));
  const ofOrder = (code, changes) => ({ code, receipt: changes, fitting: { order: changes } });
  const ofTime = (paidAt, window) => ({
    code: "outside_window",
    receipt: { paidAt },
    fitting: { reservation: window },
  });
  return {
    "a cent short": { code: "underpaid", receipt: short, fitting: { reservation: short } },
    "to another payee": {
      code: "wrong_payee",
      receipt: { account: `${accountHash(OWN_ACCOUNT)}` },
      fitting: { payee: own, order: { payee: `${payeeCommitment(own)}` } },
    },
    "in another currency": ofOrder("wrong_currency", { currency: "HUF" }),
    "by another method": ofOrder("wrong_method", { method: "cheque" }),
    "signed by another attestor": {
      code: "wrong_attestor",
      secret: IMPOSTOR,
      fitting: { order: { attestor: idOf(IMPOSTOR) } },
    },
    "that is pending": { code: "payment_not_settled", receipt: { completed: false } },
    "a second before the window": ofTime(reservedAt - 1, { reservedAt: reservedAt - 1 }),
    "a second after the window": ofTime(payBy + 1, { payBy: payBy + 1 }),
    "with another reference": {
      code: "wrong_reference",
      receipt: { reservationId: another },
      fitting: { reservation: { reference: another } },
    },
  };
}

/** A deal that no chain holds, for the tests that need none. */
export function sampleDeal(payee, attestor) {
  const order = { method: "sepa", currency: "EUR", attestor, payee: `${payeeCommitment(payee)}` };
  const window = { reservedAt: 1_800_000_000, payBy: 1_800_003_600 };
  const names = { reservationId: `0x${"a7".repeat(15)}`, reference: referenceOf(widenCode("0xa7a7a7a700000001")) };
  const reservation = { ...names, fiatAmount: "2300", currency: "EUR", ...window };
  return { order, reservation, payee };
}

import { invert } from "@noble/curves/abstract/modular.js";
import { babyjubjub } from "@noble/curves/misc.js";
import { expect } from "chai";
import { poseidon9 } from "poseidon-lite/poseidon9";
import { packagePath } from "../../host/paths.ts";
import { publicKeyOf, sign } from "../../sdk/crypto/eddsa.ts";
import { domainTag, FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { paymentSignals } from "../../sdk/orderbook/payment.ts";
import { attestorIdOf, methodId, railOf } from "../../sdk/orderbook/rail.ts";
import { referenceOf, referencesIn } from "../../sdk/orderbook/reference.ts";
import { compileCircuit } from "../../toolchain/circuits/compile.ts";
import { liesAbout, sampleDeal } from "../orderbook/lies.ts";
import { ATTESTOR, ATTESTOR_SECRET, idOf, newPayee, receiptFor } from "../orderbook/market.ts";
import { openForge, reduce } from "./forge.ts";

const CIRCUIT = packagePath("circuits", "payment.circom");
const deal = sampleDeal(newPayee(), ATTESTOR);
const receipt = receiptFor(deal);
const HONEST = paymentSignals({ ...deal, receipt });

const SIGNATURE = "AssertSigned()(attestorKey, signature, receipt);";
/** The one line that stops each lie. */
const GUARDS = {
  "commitment === payee;": ["to another payee"],
  "signer === attestor;": ["signed by another attestor"],
  "completed === 1;": ["that is pending"],
  "AssertAtLeast(48)(amount, due);": ["a cent short"],
  "AssertAtLeast(40)(paidAt, opens);": ["a second before the window"],
  "AssertAtLeast(40)(closes, paidAt);": ["a second after the window"],
  [SIGNATURE]: ["in another currency", "by another method", "with another reference"],
};

function inputOf(lie) {
  const { receipt: changes, secret } = liesAbout(deal)[lie];
  return paymentSignals({ ...deal, receipt: receiptFor(deal, changes, secret) });
}

/** Signed by the attestor, though no receipt's format could hold it. */
function signedWith(changes) {
  const { payment, account, amount, paidAt, completed } = { ...HONEST, ...changes };
  const rail = [methodId("sepa"), domainTag("EUR")];
  const fields = [
    payment,
    account,
    ...rail,
    amount,
    paidAt,
    ...referencesIn(deal.reservation.reference),
    completed,
  ].map(BigInt);
  const signature = sign(ATTESTOR_SECRET, poseidon9([domainTag("proofrail/receipt/v1"), ...fields]));
  return { ...HONEST, ...changes, signature };
}

describe("the payment circuit's constraints, against forged witnesses", () => {
  let forge, honest;
  const holds = async (input) => forge.satisfies(await forge.witness(input));
  const nullifierOf = async (input) => (await forge.witness(input))[forge.wires.get("main.nullifier")];
  before(async () => {
    forge = await openForge(CIRCUIT);
    honest = await forge.witness(HONEST);
  });

  it("are the ones that setup makes a key for, and an honest witness meets them", async () => {
    expect(forge.r1cs.equals((await compileCircuit(CIRCUIT)).r1cs)).to.equal(true);
    expect(forge.satisfies(honest)).to.equal(true);
    expect(await holds(signedWith({ paidAt: deal.reservation.payBy, amount: 2n ** 48n - 1n }))).to.equal(true);
  });

  for (const [guard, lies] of Object.entries(GUARDS)) {
    it(`refuse a payment ${lies.join(", or ")}, and would not without ${guard}`, async () => {
      const weakened = await openForge(CIRCUIT, guard);
      for (const lie of lies) {
        expect(await holds(inputOf(lie)), lie).to.equal(false);
        expect(weakened.satisfies(await weakened.witness(inputOf(lie))), lie).to.equal(true);
      }
    });
  }

  it("refuse a cent short even when any one bit is made to hold the excess", async () => {
    const witness = await forge.witness(inputOf("a cent short"));
    const excess = reduce(-1n) - (reduce(-1n) % 2n ** 48n);
    const bits = [...forge.wires].filter(([name]) => /AssertAtLeast.*Num2Bits.*\.out\[\d+\]$/.test(name));
    expect(bits).to.have.length.above(300);
    for (const [name, wire] of bits) {
      const weight = 1n << BigInt(/(\d+)\]$/.exec(name)[1]);
      const forged = witness.with(wire, reduce(witness[wire] + excess * invert(weight, FIELD_ORDER)));
      expect(forge.satisfies(forged), name).to.equal(false);
    }
  });

  it("refuse signed values that are out of range", async () => {
    for (const changes of [{ amount: reduce(-1n) }, { amount: 2n ** 48n }, { paidAt: reduce(-1n) }, { completed: 2 }])
      expect(await holds(signedWith(changes)), Object.keys(changes)[0]).to.equal(false);
  });

  it("refuse any private input that is not the one signed or committed to", async () => {
    for (const name of ["payment", "account", "amount", "paidAt", "name", "salt"])
      expect(await holds({ ...HONEST, [name]: BigInt(HONEST[name]) + 1n }), name).to.equal(false);
  });

  it("refuse bits above those that the packed inputs have", async () => {
    for (const name of ["rail", "claim"])
      expect(await holds({ ...HONEST, [name]: HONEST[name] + 2n ** 248n }), name).to.equal(false);
  });

  it("refuse a signature with S raised by the order, and a key of small order that anyone can sign for", async () => {
    const [x, y, s] = HONEST.signature.map(BigInt);
    expect(await holds({ ...HONEST, signature: [x, y, s + babyjubjub.Point.Fn.ORDER] })).to.equal(false);
    for (const attestorKey of [
      [0n, 1n],
      [0n, reduce(-1n)],
    ]) {
      const rail = railOf({ ...deal.order, attestor: attestorIdOf(attestorKey) });
      expect(await holds({ ...HONEST, rail, attestorKey, signature: [0n, 1n, 0n] })).to.equal(false);
    }
  });

  it("give one nullifier for one attestor's payment, whatever else the prover chooses", async () => {
    const other = sampleDeal(newPayee(), ATTESTOR);
    other.reservation.reference = referenceOf(`0x${"3c".repeat(15)}`);
    const again = receiptFor(other, { payment: receipt.payment, fiatAmount: "9999" });
    const nullifier = await nullifierOf(HONEST);
    expect(await nullifierOf(paymentSignals({ ...other, receipt: again }))).to.equal(nullifier);
    expect(await nullifierOf(paymentSignals({ ...deal, receipt: receiptFor(deal) }))).not.to.equal(nullifier);

    const secret = Buffer.alloc(32, 7);
    const rail = railOf({ ...deal.order, attestor: idOf(secret) });
    expect(await nullifierOf({ ...HONEST, rail, attestorKey: publicKeyOf(secret) })).not.to.equal(nullifier);
  });

  it("leave no wire free to change by itself, but the inverse of zero in circomlib's two tests of equality", () => {
    const names = forge.freeWires(honest).map((name) => name.split(".").slice(-3).join("."));
    expect(names).to.deep.equal(["eqCheckX.isz.inv", "eqCheckY.isz.inv"]);
  });
});

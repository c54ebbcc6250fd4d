import { expect } from "chai";
import { wtns } from "snarkjs";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { proofWords, readProof, writeProof } from "../../sdk/groth16/proof.ts";
import { nullifierAddress, payingOut, reservationAddress } from "../../sdk/orderbook/accounts.ts";
import { paymentSignals } from "../../sdk/orderbook/payment.ts";
import { GRACE_SECONDS } from "../../sdk/orderbook/shapes.ts";
import { wasmProver } from "../../sdk/proving/wasm-prover.ts";
import { OWN_MEMORY, withoutAssertions } from "../circuits/forge.ts";
import { malleated, spoiledProofs } from "../support/bad-proofs.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { liesAbout, sampleDeal } from "./lies.ts";
import { ATTESTOR, BOND, Market, newNonce, newPayee, receiptFor, UNIT, WINDOW } from "./market.ts";

const AMOUNT = 25n * UNIT;
const LIES = Object.keys(liesAbout(sampleDeal(newPayee(), ATTESTOR)));

for (const on of chains) {
  describe(`fills on ${on.name}`, () => {
    const market = new Market(on);
    let alice, bob, eve;
    const gains = (work) => market.gains([alice, bob, eve], work);
    const newDeal = async () => market.reserve(bob, await market.offer(alice));
    const rawFill = ({ order, reservationId }, words, nullifier) =>
      on.sendRaw(eve, {
        evm: (chain) => [chain.contract("orderbook").call("fill", reservationId, words, nullifier)],
        solana: async (chain) => {
          const { accounts } = await payingOut(chain, order, bob.address, eve.address);
          const own = {
            reservation: reservationAddress(chain, reservationId),
            used: nullifierAddress(chain, nullifier),
          };
          const args = { nullifier, proof: words };
          return [chain.program("orderbook").instruction("fill", { ...accounts, ...own, payer: eve.address }, args)];
        },
      });

    before(on.open);
    before(async () => {
      [alice, bob, eve] = [await on.actor(), await on.actor(), await on.actor()];
    });

    it("fills an order in parts, and pays the buyer whoever sends the proof", async () => {
      const offer = await market.offer(alice);
      const [first, second] = [await market.reserve(bob, offer), await market.reserve(bob, offer, 75n * UNIT)];
      const fields = await market.prove(first);
      let events;
      const sending = async () => ({ events } = await market.send(eve, "fill", fields));
      expect(await gains(sending)).to.deep.equal([0n, AMOUNT + BOND, 0n]);
      const { reservationId, nullifier } = fields;
      const filled = { reservationId, orderId: offer.orderId, buyer: bob.address, amount: `${AMOUNT}`, nullifier };
      expect(events).to.deep.equal([{ module: "orderbook", name: "Filled", fields: filled }]);
      expect(await market.order(offer)).to.include({ status: "partially-filled" });

      const job = async () => on.client.relay("orderbook/fill", await market.prove(second));
      const relaying = async () => new RelayerClient(on.url).waitForJob(await job());
      expect(await gains(relaying)).to.deep.equal([0n, 75n * UNIT + 3n * BOND, 0n]);
      expect(await market.order(offer)).to.include({ status: "filled", available: "0" });
      await refused(market.cancel(alice, offer), "order_closed");
    });

    it("takes too large a payment, made in the last second and proved past the deadline, until it lapses", async () => {
      const deal = await newDeal();
      await on.advanceTime(WINDOW + GRACE_SECONDS + 60);
      const receipt = receiptFor(deal, { paidAt: deal.reservation.payBy, fiatAmount: "2301" });
      expect(await gains(() => market.fill(bob, deal, receipt))).to.deep.equal([0n, AMOUNT + BOND, 0n]);
    });

    it("takes a payment that was made in time for a day after payBy, whatever the seller does", async () => {
      const deal = await newDeal();
      await on.advanceTime(WINDOW + 86_400);
      await market.cancel(alice, deal);
      await refused(market.end(alice, "lapse", deal), "reservation_live");
      const fields = await market.prove(deal, receiptFor(deal, { paidAt: deal.reservation.payBy }));
      const byReference = { ...fields, reservationId: deal.reservation.reference };
      expect(await gains(() => market.send(eve, "fill", byReference))).to.deep.equal([0n, AMOUNT + BOND, 0n]);
    });

    it("pays a buyer who has never held the token or the coin", async () => {
      const newcomer = on.stranger();
      const deal = await market.reserve(bob, await market.offer(alice), AMOUNT, { buyer: newcomer.address });
      expect(await market.gains([newcomer], () => market.fill(eve, deal))).to.deep.equal([AMOUNT + BOND]);
    });

    describe("of one reservation", () => {
      let deal;
      before(async () => {
        deal = await newDeal();
      });

      /** As a prover that checks nothing would make it. */
      async function forge(receipt) {
        const { wasm, zkey } = await market.circuit();
        const input = paymentSignals({ ...deal, receipt });
        const witness = { type: "mem" };
        await wtns.calculate(input, withoutAssertions(Buffer.from(wasm)), witness, OWN_MEMORY);
        const proof = writeProof(await wasmProver.prove(zkey, witness.data, {}));
        const [, nullifier] = await wtns.exportJson(witness);
        return { reservationId: deal.reservationId, proof, nullifier };
      }

      for (const name of LIES) {
        it(`refuses a payment ${name}: in the SDK, as a forged proof, and as a true proof of other terms`, async () => {
          const { code, receipt: changes, secret, fitting } = liesAbout(deal)[name];
          const receipt = receiptFor(deal, changes, secret);
          await refused(market.prove(deal, receipt), code);
          await refused(market.send(bob, "fill", await forge(receipt)), "invalid_proof");
          if (!fitting) return;
          const other = Object.entries(fitting).map(([part, it]) => [part, { ...deal[part], ...it }]);
          const proved = await market.prove({ ...deal, ...Object.fromEntries(other) }, receipt);
          await refused(market.send(bob, "fill", { ...proved, reservationId: deal.reservationId }), "invalid_proof");
        });
      }

      it("refuses a spoiled proof, another nullifier, and the same one past the field order", async () => {
        const { proof, nullifier } = await market.prove(deal);
        const [words, own] = [proofWords(readProof(proof)), BigInt(nullifier)];
        for (const [, spoil] of spoiledProofs) await refused(rawFill(deal, spoil(words), own), "invalid_proof");
        await refused(rawFill(deal, words, own + 1n), "invalid_proof");
        await refused(rawFill(deal, words, own + FIELD_ORDER), "input_out_of_field");
      });

      it("then takes the right payment from the same forging prover, which shows that only the lies failed", async () => {
        const fields = await forge(receiptFor(deal));
        expect(await gains(() => market.send(bob, "fill", fields))).to.deep.equal([0n, AMOUNT + BOND, 0n]);
      });
    });

    it("refuses a receipt used twice, even if the attestor signs it again for another reservation", async () => {
      const offer = await market.offer(alice);
      const [first, second] = [await market.reserve(bob, offer), await market.reserve(bob, offer)];
      const receipt = receiptFor(first);
      const fields = await market.prove(first, receipt);
      await refused(market.send(bob, "fill", { ...fields, reservationId: second.reservationId }), "invalid_proof");
      await market.send(bob, "fill", fields);

      const [words, nullifier] = [malleated(proofWords(readProof(fields.proof))), BigInt(fields.nullifier)];
      await refused(rawFill(first, words, nullifier), "reservation_ended");
      await refused(rawFill(second, words, nullifier), "payment_used");
      await refused(market.fill(bob, second, receiptFor(second, { payment: receipt.payment })), "payment_used");
    });

    it("refuses a proof for the other chain, though the terms, the payee and the nonces are the same", async () => {
      const elsewhere = chains.find((it) => it !== on);
      await elsewhere.open();
      const [payee, nonce] = [newPayee(), newNonce()];
      const dealOn = async (it, wallet) => {
        const { orderId } = await it.send(wallet, "create", it.terms(payee, { nonce }));
        return it.reserve(wallet, { orderId, payee }, AMOUNT, { nonce });
      };
      const [other, wallet] = [new Market(elsewhere), await elsewhere.actor()];
      const [here, there] = [await dealOn(market, bob), await dealOn(other, wallet)];
      expect(here.reservation.reference.slice(0, 8)).not.to.equal(there.reservation.reference.slice(0, 8));

      const receipt = receiptFor(there);
      const fields = await other.prove(there, receipt);
      await refused(market.send(bob, "fill", fields), "unknown_reservation");
      await refused(market.send(bob, "fill", { ...fields, reservationId: here.reservationId }), "invalid_proof");
      // The chains' clocks differ. With this one's window, only the reference is the other's.
      const timely = { ...here, reservation: { ...here.reservation, reference: there.reservation.reference } };
      const proved = await market.prove(timely);
      await refused(market.send(bob, "fill", { ...proved, reservationId: here.reservationId }), "invalid_proof");
      await other.send(wallet, "fill", fields);
    });
  });
}

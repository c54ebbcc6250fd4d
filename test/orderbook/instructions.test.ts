import { expect } from "chai";
import { connect } from "../../sdk/chains/connect.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { AttestorClient } from "../../sdk/orderbook/attestor-client.ts";
import { payeeCommitment } from "../../sdk/orderbook/payee.ts";
import { paymentInstructions, sharePayee } from "../../sdk/orderbook/payee-exchange.ts";
import { noteTold } from "../../sdk/orderbook/told-references.ts";
import { chains, sharedStack } from "../support/chains.ts";
import { asRemote } from "../support/dishonest.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { refused } from "../support/refusal.ts";
import { Market, newPayee, UNIT, WINDOW } from "./market.ts";

const [HOUR, DAY] = [3600, 86_400];

for (const on of chains) {
  describe(`the advice to pay on ${on.name}`, () => {
    const market = new Market(on);
    let stack, seller, buyer, token, client;
    async function reserved({ account, ...terms } = {}) {
      const payee = { ...newPayee(), ...(account && { account }) };
      const rail = { attestor: stack.attestor.id, method: stack.bank.method, payee: payeeCommitment(payee) };
      const { orderId } = await market.offer(seller, { ...rail, ...terms });
      await sharePayee(on.client, orderId, payee);
      return market.reserve(buyer, { orderId, payee }, 10n * UNIT);
    }
    /** The sandbox's attestor, had its bank these terms. */
    function attestorWith(terms) {
      const attestor = new AttestorClient(stack.attestor.url);
      const honest = attestor.info.bind(attestor);
      attestor.info = async () => {
        const { methods, ...rest } = await honest();
        return { ...rest, methods: methods.map((it) => ({ ...it, ...terms })) };
      };
      return attestor;
    }
    before(on.open);
    before(async () => {
      [stack, seller, buyer] = [await sharedStack(), await on.actor(), await on.actor()];
      ({ token } = await on.client.signIn(buyer));
      client = new RelayerClient(on.url, { token }).network(on.name);
    });

    it("waits until the reservation is final", async () => {
      const { reservationId, payee } = await reserved();
      let isHeld = true;
      const holding = (nothing) => (params, forward) =>
        isHeld && JSON.stringify(params).includes('"finalized"') ? { result: nothing } : forward();
      const node = await faultProxy(on.rpcUrl, { eth_call: holding("0x"), getAccountInfo: holding({ value: null }) });
      const chain = connect(on.manifest, node.url);
      await refused(paymentInstructions(client, reservationId, { chain, timeoutMs: 200 }), "not_final");
      setTimeout(() => {
        isHeld = false;
      }, 200);
      expect((await paymentInstructions(client, reservationId, { chain })).payee).to.deep.equal(payee);
      expect(isHeld).to.equal(false);
    });

    it("is not given for an account or a method that no receipt could prove", async () => {
      const attestor = attestorWith({ accountPattern: "[^@]+" });
      for (const [changes, code] of [
        [{ account: "alice@bank" }, "unprovable_payee"],
        [{ method: "carrier-pigeon" }, "unknown_method"],
      ])
        await refused(paymentInstructions(client, (await reserved(changes)).reservationId, { attestor }), code);
    });

    it("is not given if the attestor is of a version that cannot read the reference", async () => {
      const attestor = new AttestorClient(stack.attestor.url);
      const { referenceLengths: _, ...info } = await attestor.info();
      attestor.info = async () => info;
      await refused(paymentInstructions(client, (await reserved()).reservationId, { attestor }), "attestor_outdated");
    });

    it("is refused once if a reorg has changed the reference that `send` gave", async () => {
      const { reservationId, reservation } = await reserved();
      noteTold(reservationId, (await reserved()).reservation.reference);
      await refused(paymentInstructions(client, reservationId), "reference_changed");
      expect((await paymentInstructions(client, reservationId)).reservation).to.deep.equal(reservation);
    });

    it("is not given when the bank could not settle a day before the deadline, or in the last minute", async () => {
      const { reservationId, payee } = await reserved({ paymentWindow: DAY + 3 * WINDOW });
      const ask = (options) => paymentInstructions(client, reservationId, options);
      await refused(ask({ attestor: attestorWith({ settleSeconds: DAY + 4 * WINDOW }) }), "window_too_short");
      await on.advanceTime(DAY + 2 * WINDOW);
      // It would settle with less than a day left before the deadline.
      await refused(ask({ attestor: attestorWith({ settleSeconds: WINDOW + HOUR }) }), "too_late_to_pay");
      expect((await ask({ attestor: attestorWith({ settleSeconds: HOUR }) })).payee).to.deep.equal(payee);
      expect((await ask()).payee).to.deep.equal(payee);
      await on.advanceTime(WINDOW - 59);
      await refused(ask(), "too_late_to_pay");
    });

    it("goes by the real time, if the node's clock stands still", async () => {
      const { reservationId, reservation } = await reserved();
      const chain = connect(on.manifest, on.rpcUrl);
      chain.now = async () => {
        // For the next look only, since the relayer shares this process.
        const { now } = Date;
        Date.now = () => {
          Date.now = now;
          return reservation.payBy * 1000;
        };
        return reservation.reservedAt;
      };
      await refused(paymentInstructions(client, reservationId, { chain }), "too_late_to_pay");
    });

    it("takes no attestor on the word of a relayer elsewhere", async () => {
      const { reservationId, payee } = await reserved();
      const own = { deployment: on.manifest, node: on.rpcUrl };
      const remote = new RelayerClient(asRemote(on.url), { token }).network(on.name, own);
      await refused(
        paymentInstructions(remote, reservationId),
        "needs_attestor",
        /attestor: new AttestorClient\(url\)/,
      );
      const attestor = new AttestorClient(stack.attestor.url);
      expect((await paymentInstructions(remote, reservationId, { attestor })).payee).to.deep.equal(payee);
    });
  });
}

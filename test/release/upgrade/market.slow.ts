// What the new rules do to the passes, orders and reservations that 0.1.0 made.
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { circuitFolders } from "../../../relayer/settings/network.ts";
import { sendAll } from "../../../sdk/chains/send.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { answerRequest } from "../../../sdk/credential/answer.ts";
import { CredentialKey } from "../../../sdk/credential/keys.ts";
import { revocationOf } from "../../../sdk/credential/revocation.ts";
import { prepareAction, runRead } from "../../../sdk/modules/perform.ts";
import { payeeCommitment } from "../../../sdk/orderbook/payee.ts";
import { sharePayee } from "../../../sdk/orderbook/payee-exchange.ts";
import { provePayment } from "../../../sdk/orderbook/payment.ts";
import { tokenBalance } from "../../../sdk/tokens/balance.ts";
import { holdingFrom, TYPE } from "../../credential/office.ts";
import { ATTESTOR, newPayee, receiptFor, UNIT, WINDOW } from "../../orderbook/market.ts";
import { testDatabase } from "../../support/database.ts";
import { eventually } from "../../support/eventually.ts";
import { refused } from "../../support/refusal.ts";
import { relayerOn } from "../../support/relayer.ts";
import { story } from "../../support/story.ts";
import { startOldDeployment } from "./old-deployment.ts";
import { openDeal, RESERVED } from "./old-state.ts";

const DAY = 86_400;
/** Of `openDeal`'s order: half of its smallest fill. */
const OLD_BOND = 5n * UNIT;

describe("the market of 0.1.0, after an upgrade", () => {
  let deployments;
  before(async () => {
    deployments = await startOldDeployment();
  });
  after(() => deployments?.stop());

  for (const family of ["evm", "solana"]) {
    describe(`on ${family}`, () => {
      const step = story();
      const issuerKey = new CredentialKey();
      let old, chain, issuer, alice, bob, requestId, holding, revoked, paid, unpaid, forgotten;
      const circuit = (name) => readCircuitFolder(join(old.deployer.dir, chain.deployment.circuits[name].folder));
      const passOf = ({ address: account }) => runRead(chain, "credential/pass", { requestId, account });
      const answer = ({ address: account }, held = holding) =>
        answerRequest(chain, circuit("credential"), { requestId, account }, held);

      async function send(wallet, action, fields) {
        const prepared = await prepareAction(chain, action, { ...fields, from: wallet.address });
        await sendAll(chain, wallet, prepared.transactions);
        return prepared;
      }
      async function gains(work) {
        const balances = () =>
          Promise.all([issuer, alice].map(({ address }) => tokenBalance(chain, old.token, address)));
        const before = await balances();
        await work();
        return (await balances()).map((balance, i) => balance - before[i]);
      }
      async function wait(seconds) {
        const later = (await chain.now()) + seconds - 5;
        await chain.match({
          evm: ({ rpc }) => rpc("evm_increaseTime", seconds).then(() => rpc("evm_mine")),
          solana: ({ rpc }) => rpc("localnet_advanceTime", seconds),
        });
        await eventually(async () => (await chain.now()) > later);
      }

      before(async () => {
        old = deployments[family];
        chain = old.chain;
        [issuer, alice, bob] = [await old.actor(), await old.actor(), await old.actor()];
        const registries = [{ network: chain.deployment.name, issuer: issuer.address }];
        [holding, revoked] = [holdingFrom(issuerKey, { registries }), holdingFrom(issuerKey, { registries })];
        await send(issuer, "credential/add-key", issuerKey.registration);
        const serials = [revoked.credential.proofrail.serial];
        await send(issuer, "credential/revoke", await revocationOf(chain, issuer.address, serials));
        const request = { issuers: [issuer.address], type: TYPE, scope: "kyc", maxRootAge: 0 };
        ({ requestId } = await send(issuer, "credential/set-request", request));
        await send(alice, "credential/submit", await answer(alice));
        paid = await openDeal(old, issuer, alice, requestId);
        unpaid = await openDeal(old, issuer, alice, requestId);
        forgotten = await openDeal(old, issuer, alice, requestId);

        await old.deployer.deploy({ upgrade: true, modules: ["credential"] });
        chain = old.deployer.chain();
      });

      step("keeps revocations and scopes, and counts an old pass once its own account has renewed it", async () => {
        expect(await passOf(alice)).to.include({ hasPassed: false, expiresAt: null, issuer: issuer.address });
        await refused(answer(bob, revoked), "credential_revoked");
        const renewal = await answer(alice);
        await refused(send(bob, "credential/submit", renewal), "nullifier_used");
        await send(alice, "credential/submit", renewal);
        expect(await passOf(alice)).to.include({ hasPassed: true });
        await refused(send(bob, "credential/submit", renewal), "nullifier_used");
      });

      step("quotes an old order only where it can be reserved, and then for a bond of 5%", async () => {
        const manifest = old.deployer.manifest();
        const networks = [{ manifest, rpcUrl: old.deployer.rpcUrl, ...circuitFolders(manifest, old.deployer.dir) }];
        const relayer = await relayerOn(await testDatabase(), { roles: ["api", "indexer"], networks });
        try {
          const client = new RelayerClient(relayer.url).network(manifest.name, { node: old.deployer.rpcUrl });
          const [payee, market] = [newPayee(), { token: old.token, currency: "EUR", attestor: ATTESTOR }];
          const terms = { amount: 50n * UNIT, price: "1", method: "sepa", minFill: UNIT, bond: UNIT / 100n, requestId };
          const { orderId } = await client.send(issuer, "orderbook/create", {
            ...market,
            ...terms,
            payee: payeeCommitment(payee),
          });
          for (const it of [unpaid, { orderId, payee }]) await sharePayee(client, it.orderId, it.payee);
          const ofSeller = await client.read("orderbook/orders-of", { seller: issuer.address });
          expect(ofSeller.items.map((it) => it.orderId)).to.have.members(
            [paid, unpaid, forgotten, { orderId }].map((it) => it.orderId),
          );
          const { items } = await client.read("orderbook/orders", {});
          expect(items.filter((it) => it.isOutdated)).to.have.length(family === "evm" ? 3 : 0);
          const listed = await client.read("orderbook/reservations", { orderId: paid.orderId });
          expect(listed.items).to.deep.equal([
            await client.read("orderbook/reservation", { reservationId: paid.reservationId }),
          ]);

          const amount = 10n * UNIT;
          const [leg] = (await client.read("orderbook/quote", { ...market, amount, passed: requestId })).legs;
          const [best, bond] = family === "evm" ? [orderId, amount / 100n] : [unpaid.orderId, amount / 20n];
          expect([leg.order.orderId, leg.bond]).to.deep.equal([best, `${bond}`]);
          expect(await gains(() => send(alice, "orderbook/reserve", { orderId: best, amount }))).to.deep.equal([
            0n,
            -bond,
          ]);
        } finally {
          await relayer.stop();
        }
      });

      step("ends a renewed pass with a revocation or its key, which the old contract hears of too", async () => {
        await send(issuer, "credential/revoke", await revocationOf(chain, issuer.address, [1n]));
        await eventually(async () => !(await passOf(alice)).hasPassed);
        await send(alice, "credential/submit", await answer(alice));
        expect(await passOf(alice)).to.include({ hasPassed: true });
        await send(issuer, "credential/retire-key", { keyId: issuerKey.registration.keyId });
        const asOldReadersSee = await runRead(old.chain, "credential/issuer", { issuer: issuer.address });
        expect(asOldReadersSee).to.deep.include({ keys: [], revision: 2 });
        await send(issuer, "credential/add-key", issuerKey.registration);
        expect(await passOf(alice)).to.include({ hasPassed: false, expiresAt: null });
      });

      step("gives up an old reservation, under the rules of the code that holds it", async () => {
        const [sellers, buyers] = await gains(() =>
          send(alice, "orderbook/give-up", { reservationId: unpaid.reservationId }),
        );
        if (family === "evm") return expect([sellers, buyers]).to.deep.equal([OLD_BOND, 0n]);
        expect(sellers).to.equal(0n);
        expect(Number(buyers)).to.be.within(0.999 * Number(OLD_BOND), Number(OLD_BOND));
      });

      step("fills an old reservation by its long reference, a day after payBy", async () => {
        const { orderId, reservationId, payee } = paid;
        await wait(WINDOW + DAY);
        await refused(send(issuer, "orderbook/lapse", { reservationId }), "reservation_live");
        const reservation = await runRead(chain, "orderbook/reservation", { reservationId });
        expect(reservation.reference).to.match(/^ZKU\w{26}$/);
        expect(reservation.deadline - reservation.payBy).to.equal(family === "evm" ? 3600 : DAY + 3600);
        const deal = { order: await runRead(chain, "orderbook/order", { orderId }), reservation, payee };
        const fill = await provePayment(circuit("payment"), { ...deal, receipt: receiptFor(deal) });
        expect(await gains(() => send(alice, "orderbook/fill", fill))).to.deep.equal([0n, RESERVED + OLD_BOND]);
      });

      step("lapses an old reservation, and on Solana gives its buyer back what a bond may no longer be", async () => {
        await wait(3600 + 10);
        const lapsing = () => send(issuer, "orderbook/lapse", { reservationId: forgotten.reservationId });
        expect(await gains(lapsing)).to.deep.equal(family === "evm" ? [OLD_BOND, 0n] : [0n, OLD_BOND - RESERVED / 20n]);
      });
    });
  }
});

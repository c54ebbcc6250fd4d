import { expect } from "chai";
import { payeeCommitment, randomSalt, SANDBOX_METHOD, sharePayee } from "../../sdk/index.ts";
import { eventually } from "../support/eventually.ts";
import { backstage, NETWORKS, tUSD, useVisits } from "./visit.ts";

const HOSTILE = '<img src="/x" onerror="window.ran = true"><b>Al</b>';

describe("the console's market", function () {
  this.timeout(600_000);
  const open = useVisits();

  async function sellInConsole(on, alice) {
    const seller = await open(on, "market", alice);
    await seller.connect();
    await seller.page.getByRole("radio", { name: "Sell" }).check();
    await seller.fill("Sell tokens", {
      ...{ Amount: "1000", Price: "0.9215", "Buyer's bond": "0.2" },
      ...{ "Your account": "XX00 SAND BOX0 0000 42", "Account holder": HOSTILE },
    });
    expect((await seller.approve("Place order")).at(-1)).to.include("Escrow 1000 tUSD, to sell at 0.9215 EUR");
    await seller.sees("Your order is in the book");
    await seller.sees("1,000 tUSD", "Your orders");
    await seller.fitsAPhone("sell");
    await seller.context.close();
  }

  async function sellBySdk({ client, token, stack }, alice) {
    const payee = { account: "XX00 SAND BOX0 0000 42", name: HOSTILE, salt: randomSalt() };
    const { orderId } = await client.send(alice, "orderbook/create", {
      ...{ token, amount: tUSD(1000), minFill: tUSD(10), bond: 200_000, currency: "EUR", price: "0.9215" },
      ...{ method: SANDBOX_METHOD, attestor: stack.attestor.id, payee: payeeCommitment(payee) },
    });
    await sharePayee(client, orderId, payee);
  }

  it("places one order, though the wallet lost its answer and the seller pressed again", async () => {
    const on = await backstage("evm-local");
    const alice = await on.actor();
    const seller = await open(on, "market", alice);
    const { methods } = seller.wallet;
    const { eth_sendTransaction } = methods;
    methods.eth_sendTransaction = async (call) => {
      const hash = await eth_sendTransaction(call);
      if (call.to.toLowerCase() === on.token.toLowerCase()) return hash;
      throw Object.assign(new Error("disconnected"), { code: 4900 });
    };
    await seller.connect();
    await seller.page.getByRole("radio", { name: "Sell" }).check();
    await seller.fill("Sell tokens", { Amount: "50", Price: "0.99", "Your account": "XX00 SAND BOX0 0000 42" });
    await seller.approve("Place order");
    await seller.alert("wallet_failed");
    await seller.button("Place order").click();
    await seller.alert("already_paid");
    await seller.sees("50 tUSD", "Your orders");
    const { items } = await on.client.read("orderbook/orders", { seller: alice.address });
    expect(items).to.have.length(1);
    // The tests after this one buy from the only order in the book.
    await on.client.send(alice, "orderbook/cancel", { orderId: items[0].orderId });
  });

  for (const name of NETWORKS) {
    // Selling, and each way of collecting, is tried on one chain: a page and a proof are dear.
    const isRelayed = name === "solana-local";

    it(`buys with a proof from the worker across reloads, on ${name}; a seller's markup stays text`, async () => {
      const on = await backstage(name);
      const [alice, bob] = [await on.actor(), await on.actor()];
      await (isRelayed ? sellInConsole : sellBySdk)(on, alice);

      const buyer = await open(on, "market", bob, { name: HOSTILE, icon: "/icon-of-a-wallet.png" });
      const { page } = buyer;
      await buyer.connect();
      await buyer.button("Buy").click();
      await buyer.fill("Buy tUSD", { Amount: "250" });
      await buyer.fitsAPhone(`reserve-${name}`);
      expect((await buyer.approve("Reserve")).at(-1)).to.include("250 tUSD at 230.38 EUR, with a bond of 5 tUSD");
      await buyer.sees("Buying 250 tUSD for 230.38 EUR");
      expect(await page.getByRole("timer").innerText()).to.match(/(5\d min|1 h).* left\s+Pay by /);

      await buyer.button("Show payment details").click();
      await buyer.sees("XX00 SAND BOX0 0000 42");
      await buyer.sees(HOSTILE);
      expect(await page.locator('img[src="/x"], b').count()).to.equal(0);
      expect(await page.evaluate(() => window.ran)).to.equal(undefined);
      await buyer.fitsAPhone(`pay-${name}`);
      const paying = page.waitForResponse(
        (it) => it.url().startsWith(on.stack.bank.url) && it.request().method() === "POST",
      );
      await buyer.button("Pay at the sandbox bank").click();
      await buyer.shown(buyer.button("Prove the payment"));
      const { token, id } = await (await paying).json();
      const stored = () => page.evaluate(() => JSON.stringify([localStorage, sessionStorage, document.cookie]));
      expect(await stored())
        .to.include("XX00 SAND")
        .and.not.include(token);
      // Version 0.1.0 saved the evidence, and no receipt yet.
      if (!isRelayed)
        await page.evaluate(
          (evidence) => {
            const key = Object.keys(localStorage).find((it) => it.includes("purchase"));
            const { deal } = JSON.parse(localStorage[key]).value;
            localStorage[key] = JSON.stringify({ formatVersion: 1, value: { deal, evidence } });
          },
          { method: SANDBOX_METHOD, lookUp: { token, params: { id } } },
        );

      // As if a seller had crowded it out of the list, with reservations in the buyer's name.
      await page.route(/reservations\?.*status=live/, (route) =>
        route.fulfill({ json: { items: [], nextCursor: null } }),
      );
      await page.reload();
      await buyer.shown(buyer.button("Prove the payment"));
      expect(await stored()).not.to.include(token);
      await page.evaluate(() => {
        const { postMessage } = Worker.prototype;
        Worker.prototype.postMessage = function (...args) {
          window.pinned = args[0].publicInputs;
          postMessage.apply(this, args);
        };
      });
      // From inside the page, which sees each step of a proof however short it is.
      await page.evaluate(() => {
        new MutationObserver((_, observer) => {
          const panel = document.querySelector(".progress");
          if (!(panel?.querySelector("progress").value > 0.2)) return;
          window.cancelledAt = panel.textContent;
          panel.querySelector("button").click();
          observer.disconnect();
        }).observe(document.body, { subtree: true, attributes: true });
      });
      const worker = page.waitForEvent("worker");
      await buyer.button("Prove the payment").click();
      expect((await worker).url()).to.match(/\/console\/prover\.js$/);
      await buyer.sees("The proof was cancelled");
      expect(
        await page.evaluate(() => [window.cancelledAt.includes("Making the proof (3 of 4)"), crossOriginIsolated]),
      ).to.deep.equal([true, false]);
      await eventually(() => page.workers().length === 0);
      await buyer.button("Prove the payment").click();
      await buyer.shown(buyer.button("Collect tokens"));
      expect(await page.evaluate(() => window.pinned), "the public inputs that the worker is held to").not.to.be.empty;

      if (isRelayed) await page.reload();
      else {
        const { address: other } = await on.actor();
        await page.getByText("If the token has blocked you").click();
        await page.getByLabel("Another address of yours").fill(other);
        await buyer.button("Collect there").click();
        await buyer.sees(`and the bond to ${other}`);
        await buyer.button("Cancel").click();
      }
      const summaries = await buyer.approve(isRelayed ? "Let the relayer pay the fee" : "Collect tokens");
      expect(summaries).to.deep.equal([`Verify the payment, and send 250 tUSD and the bond to ${bob.address}`]);
      await buyer.sees("Purchase complete");
      await buyer.sees("filled", "Your purchases");
      expect(await on.inWallet(bob)).to.equal(tUSD(10_250));
      await page.waitForFunction(() => Object.keys(localStorage).every((key) => !key.includes("purchase")));

      if (!isRelayed) return;
      await buyer.goTo("Operations");
      await buyer.sees("orderbook/fill", "Your jobs");
      await buyer.sees(/^[\d,.…]+ SOL$/, "Fee balances");
      expect(await buyer.card("Indexers").innerText()).to.match(/evm-local\s+ok\s+\d+\s+\d+\s+\d+/);
      await buyer.fitsAPhone("operations");
    });
  }
});

import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { listen } from "../../host/http/listener.ts";
import { loadConfig } from "../../relayer/config.ts";
import { startRelayer } from "../../relayer/start.ts";
import { eventually } from "../support/eventually.ts";
import { backstage, NETWORKS, tUSD, useVisits } from "./visit.ts";
import { decline } from "./wallets.ts";

describe("the console's vault", () => {
  const open = useVisits();

  // Loading a page is most of a test's cost, so each chain's tests go on in one.
  for (const name of NETWORKS)
    describe(`on ${name}`, () => {
      const open = useVisits({ isShared: true });
      let on, owner, visit;
      before(async () => {
        on = await backstage(name);
        owner = await on.actor();
        visit = await open(on, "vault", owner);
        await visit.connect();
      });

      it("says what to do after wallet_refused, and then deposits whole tokens", async () => {
        await visit.fill("Move funds", { Amount: "1250.5" });
        visit.wallet.onPrompt = decline;
        await visit.approve("Deposit");
        expect(await visit.alert("wallet_refused")).to.include("Try again when you are ready");
        expect(await on.inVault(owner)).to.equal(0n);

        expect((await visit.approve("Deposit")).at(-1)).to.include("1250.5 tUSD");
        await visit.sees("+1,250.5 tUSD", "History");
        await visit.sees("8,749.5 tUSD", "Balances");
        expect(await on.inVault(owner)).to.equal(tUSD(1250.5));
        expect(await visit.page.getByRole("link", { name: /in the explorer/ }).count()).to.equal(0);
        await visit.fitsAPhone(`vault-${name}`);
      });

      if (name === "solana-local")
        it("asks a slow wallet again, and deposits once", async () => {
          const [{ rpc }, before] = [await on.client.chain(), await on.inVault(owner)];
          visit.wallet.onPrompt = async ({ message }) => {
            const isValid = () => rpc("isBlockhashValid", message.recentBlockhash, { commitment: "confirmed" });
            while ((await isValid()).value) await sleep(500);
          };
          const { prompts } = visit.wallet;
          await visit.fill("Move funds", { Amount: "20" });
          await visit.approve("Deposit");
          await visit.sees("+20 tUSD", "History");
          expect(visit.wallet.prompts).to.equal(prompts + 2);
          await visit.shown(visit.card("Total locked").getByRole("img"));
          expect(await on.inVault(owner)).to.equal(before + tUSD(20));
        });

      if (name === "evm-local")
        it("waits out a connection that is lost after signing, and says what to do while it is", async () => {
          await visit.fill("Move funds", { Amount: "0.25" });
          await visit.card("Move funds").getByLabel("Token").selectOption("ETH");
          visit.wallet.onPrompt = () => visit.context.setOffline(true);
          await visit.approve("Deposit");
          const banner = visit.page.getByText("this page keeps trying");
          await visit.shown(banner);

          await visit.context.setOffline(false);
          await banner.waitFor({ state: "detached" });
          await visit.sees("+0.25 WETH", "History");
          await visit.sees("0.25 WETH", "Balances");

          await visit.fill("Move funds", { Amount: "0.5" });
          await visit.context.setOffline(true);
          await visit.card("Move funds").getByLabel("Amount").press("Enter");
          expect(await visit.alert("relayer_unavailable")).to.include("it may still go through: check your balances");
          await visit.context.setOffline(false);
        });

      if (name === "evm-local")
        it("keeps what is typed while a transaction is awaited, and empties what was sent", async () => {
          const amount = visit.card("Move funds").getByLabel("Amount");
          await visit.fill("Move funds", { Amount: "0.125" });
          visit.wallet.onPrompt = () => amount.fill("0.375");
          await visit.approve("Deposit");
          await visit.sees(/^Confirmed: .*0\.125/);
          await visit.approve("Deposit");
          await visit.sees(/^Confirmed: .*0\.375/);
          expect(await amount.inputValue()).to.equal("");
        });

      it("lets go of a wallet whose account changes", async () => {
        await visit.page.evaluate(() => window.changeAccount());
        await visit.sees("Your wallet's account changed");
        await visit.sees("Connect a wallet to see its balances");
      });
    });

  it("offers no throwaway wallet where no node is public, and checks a deposit by the wallet's own node", async () => {
    const on = await backstage("evm-local");
    const listener = await listen("127.0.0.1", 0);
    const networks = [{ manifest: on.manifest, rpcUrl: on.rpcUrl }];
    const config = { ...loadConfig(undefined, {}), logLevel: "silent", roles: ["api"], networks };
    const relayer = await startRelayer(listener, config, on.stack.context.database);
    try {
      const visit = await open({ ...on, stack: { ...on.stack, url: listener.url } }, "vault", await on.actor());
      const choice = visit.page.getByText(visit.wallet.name);
      await visit.button("Connect wallet").click();
      await choice.click();
      await visit.sees("Switch your wallet to evm-local (chain 31337)");
      expect(await visit.page.getByText("Throwaway").count()).to.equal(0);
      visit.wallet.methods.wallet_addEthereumChain({ chainId: "0x7a69" });
      await choice.click();
      await visit.sees("10,000 tUSD", "Balances");
      await visit.fill("Move funds", { Amount: "7" });
      await visit.approve("Deposit");
      await visit.sees("+7 tUSD", "History");
    } finally {
      await relayer.stop();
    }
  });

  it("links a transaction and an address to the network's explorer", async () => {
    const on = await backstage("solana-local");
    const [listener, owner] = [await listen("127.0.0.1", 0), await on.actor()];
    const { transactions } = await on.client.send(owner, "vault/deposit", { token: "tUSD", amount: 5n });
    const explorerUrl = `${listener.url}/scan?cluster=custom`;
    const networks = [{ manifest: on.manifest, rpcUrl: on.rpcUrl, publicRpcUrl: on.rpcUrl, explorerUrl }];
    const config = { ...loadConfig(undefined, {}), logLevel: "silent", roles: ["api"], networks };
    const relayer = await startRelayer(listener, config, on.stack.context.database);
    try {
      const visit = await open({ ...on, stack: { ...on.stack, url: listener.url } }, "vault", owner);
      const linkIn = (part) => part.getByRole("link", { name: /in the explorer/ }).getAttribute("href");
      const page = (path) => `${listener.url}/scan/${path}?cluster=custom`;
      await visit.connect();
      expect(await linkIn(visit.card("History"))).to.equal(page(`tx/${transactions[0].hash}`));
      await visit.fitsAPhone("explorer");
      await visit.page.getByRole("button", { name: /^Wallet / }).click();
      expect(await linkIn(visit.page.getByRole("dialog"))).to.equal(page(`address/${owner.address}`));
    } finally {
      await relayer.stop();
    }
  });

  it("takes a throwaway wallet from the faucet to a withdrawal by keyboard, and keeps it over a switch of network", async () => {
    const visit = await open(await backstage("evm-local"), "vault");
    const { keyboard } = visit.page;
    const tabTo = async (locator) => {
      await visit.shown(locator);
      await eventually(async () => {
        await keyboard.press("Tab");
        return locator.evaluate((element) => element === document.activeElement);
      });
    };
    const press = (locator) => tabTo(locator).then(() => keyboard.press("Enter"));
    const type = (text) => tabTo(visit.page.getByLabel("Amount")).then(() => keyboard.type(`${text}\n`));
    const account = visit.page.getByRole("button", { name: /^Wallet / });

    await press(visit.button("Connect wallet"));
    await press(visit.page.getByRole("button", { name: "Throwaway wallet" }));
    await press(account);
    await press(visit.button("Get test funds"));
    await visit.sees("10,000 tUSD", "Balances");
    await type("300");
    await visit.shown(visit.button("Approve"));
    await visit.fitsAPhone("review");
    await keyboard.press("Escape");
    await visit.alert("Cancelled");
    await keyboard.press("Enter");
    await press(visit.button("Approve"));
    await visit.sees("+300 tUSD", "History");
    await tabTo(visit.page.getByRole("radio", { name: "Deposit" }));
    await keyboard.press("ArrowRight");
    await type(".5");
    await press(visit.button("Approve"));
    await visit.sees("−0.5 tUSD", "History");

    for (const [typed, reason] of Object.entries({
      "1,5": "with no commas",
      "0.0000001": "only 6 decimals",
      0: "above zero",
    })) {
      await visit.fill("Move funds", { Amount: typed });
      await keyboard.press("Enter");
      await visit.alert(reason);
    }

    await visit.page.getByLabel("Network").selectOption("solana-local");
    await visit.shown(visit.button("Connect wallet"));
    await visit.page.getByLabel("Network").selectOption("evm-local");
    await visit.sees("299.5 tUSD", "Balances");
    const stored = await visit.page.evaluate(() =>
      Object.values(localStorage).map((it) => JSON.parse(it).formatVersion),
    );
    expect(stored).to.deep.equal([1, 1]);
  });
});

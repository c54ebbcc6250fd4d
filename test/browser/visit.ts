import { join } from "node:path";
import { expect } from "chai";
import { keyWallet, RelayerClient, secretKey, tokenBalance } from "../../sdk/index.ts";
import { browserStack, sharedBrowser } from "./browser.ts";
import { installWallet } from "./wallets.ts";

export const NETWORKS = ["evm-local", "solana-local"];
export const tUSD = (whole) => BigInt(Math.round(whole * 10 ** 6));

const PHONE = { width: 375, height: 720 };
const DESKTOP = { width: 1200, height: 760 };

/** A network as the SDK reaches it, to set the scene and to check the outcome without the page. */
export async function backstage(name) {
  const stack = await browserStack();
  const network = stack.networks.find((it) => it.name === name);
  const client = new RelayerClient(stack.url).network(name);
  const token = network.manifest.tokens[0].address;
  async function actor() {
    const secret = secretKey(network.family);
    const wallet = keyWallet(network.manifest, network.rpcUrl, secret);
    await client.faucet(wallet.address);
    return { ...wallet, secret };
  }
  const inWallet = async ({ address }) => tokenBalance(await client.chain(), token, address);
  const inVault = async ({ address }) => BigInt((await client.read("vault/balance", { owner: address, token })).total);
  return { ...network, stack, client, token, actor, inWallet, inVault };
}

/** One person at the console. */
class Visit {
  /** Exceptions, breaches of the page's policy, and requests to any host that is not the stack's. */
  problems = [];

  button(name, within = this.page) {
    return within.getByRole("button", { name, exact: true });
  }

  card(name) {
    return this.page.getByRole("region", { name });
  }

  goTo(name) {
    return this.page.getByRole("link", { name, exact: true }).click();
  }

  async connect(name = this.wallet.name) {
    await this.button("Connect wallet").click();
    await this.page.getByRole("dialog").getByRole("button", { name }).click();
    await this.page.getByRole("button", { name: /^Wallet / }).waitFor();
  }

  /** The page can show a transaction's effect while its form still waits for the answer, and ignores Enter. */
  async fill(card, fields) {
    await this.card(card).locator("[aria-busy=true]").waitFor({ state: "detached" });
    for (const [label, text] of Object.entries(fields))
      await this.card(card).getByLabel(label, { exact: true }).fill(text);
  }

  /** Presses the button, and gives the summaries that it approved. */
  async approve(name) {
    const prompts = this.wallet?.prompts;
    await this.button(name).click();
    await this.shown(this.button("Approve"));
    const summaries = await this.page.getByRole("dialog").getByRole("listitem").allInnerTexts();
    expect(this.wallet?.prompts, "what the wallet was asked before the summary").to.equal(prompts);
    await this.button("Approve").click();
    return summaries;
  }

  /** Where it never shows, the failure says what the page did say. */
  async shown(locator) {
    await locator
      .first()
      .waitFor()
      .catch(async (error) => {
        throw new Error(`${error.message}\nThe page: ${await this.page.locator("body").innerText()}\n${this.problems}`);
      });
  }

  sees(text, card) {
    return this.shown((card ? this.card(card) : this.page).getByText(text));
  }

  async alert(code) {
    const alert = this.page.getByRole("main").getByRole("alert").filter({ hasText: code });
    await this.shown(alert);
    return alert.first().innerText();
  }

  /** Checks that nothing sticks out at phone width. With SCREENSHOTS set to a folder, it also saves both widths. */
  async fitsAPhone(name) {
    for (const [kind, size] of Object.entries({ phone: PHONE, desktop: DESKTOP })) {
      await this.page.setViewportSize(size);
      const overflow = await this.page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
      expect(overflow, `pixels past the edge of the ${kind}`).to.be.at.most(0);
      const folder = process.env.SCREENSHOTS;
      if (folder) await this.page.screenshot({ path: join(folder, `${name}-${kind}.png`), fullPage: true });
    }
  }
}

/**
 * Call in `describe`. Gives a function that opens the console, with a wallet for `owner` if there is one.
 * A visit ends with its test or, if shared, with the last of them.
 */
export function useVisits({ isShared = false } = {}) {
  const visits = [];
  (isShared ? after : afterEach)(async () => {
    const ended = visits.splice(0);
    for (const { context } of ended) await context.close();
    expect(ended.flatMap(({ problems }) => problems)).to.deep.equal([]);
  });

  return async (on, path, owner, walletLooks) => {
    const context = await (await sharedBrowser()).newContext({ viewport: DESKTOP, reducedMotion: "reduce" });
    context.setDefaultTimeout(Number(process.env.BROWSER_TIMEOUT_MS ?? 120_000));
    const visit = Object.assign(new Visit(), { context });
    visits.push(visit);
    visit.wallet = owner && (await installWallet(context, on, owner.secret, walletLooks));
    const { url, attestor, bank, networks } = on.stack;
    const origins = [url, attestor.url, bank.url, ...networks.map((it) => it.rpcUrl)].map((it) => new URL(it).origin);
    const report = (problem) => visit.problems.push(problem);
    context.on("request", (request) => origins.includes(new URL(request.url()).origin) || report(request.url()));
    context.on("weberror", (error) => report(error.error().stack));
    context.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && report(message.text()));
    visit.page = await context.newPage();
    await visit.page.goto(`${url}/#/${on.name}/${path}`);
    return visit;
  };
}

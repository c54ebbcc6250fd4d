// A newcomer's path with the installed package: init, dev and a browser, and then deploy and serve on other nodes.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { writeFileAtomically, writeJsonFile } from "../../host/files.ts";
import { launchChromium } from "../../scripts/bench/chromium.ts";
import { startLocalChains } from "../../scripts/chains/index.ts";
import { localAccounts } from "../../scripts/dev/accounts.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { newDeployer } from "../deploy/deployer.ts";
import { scratchDir, startServer } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";
import { story } from "../support/story.ts";
import { installedFolder, shell, USER_ENV } from "./installed.ts";

const ALREADY_VOTED = "You have already voted in this ballot. This vote was not counted, and it cost nothing.";
const LOCAL = ["evm-local", "solana-local"];

describe("the ballot, from the installed package", function () {
  this.timeout(900_000);
  const step = story();
  const problems = [];
  let cwd, browser, context, server, chains;
  before(async () => {
    [cwd, browser] = await Promise.all([installedFolder(), launchChromium()]);
    context = await browser.newContext();
    context.setDefaultTimeout(180_000);
    context.on("weberror", (it) => problems.push(it.error().message));
    context.on("console", (it) => /Content Security Policy/.test(it.text()) && problems.push(it.text()));
  });
  afterEach(() => expect(problems.splice(0)).to.deep.equal([]));
  after(() => Promise.all([browser?.close(), stop(), chains?.stop()]));

  async function start(args, env) {
    server = await startServer(args, { command: ["npx", "proofrail"], cwd, env: { ...USER_ENV, ...env } });
  }
  async function stop() {
    await server?.signal("SIGINT");
    server = undefined;
  }
  const dev = () =>
    start(["dev", "--app", "proofrail.app.json", "--port", "0", "--evm-port", "0", "--solana-port", "0"]);

  async function visit(network, url = server.url) {
    const page = await context.newPage();
    await page.goto(`${url}/apps/ballot/?network=${network}`);
    return page;
  }
  /** Gives what the page says when it is done. */
  async function press(page, name) {
    await page.getByRole("button", { name, exact: true }).click();
    return page.locator("#status:is(.done, .refused)").textContent();
  }
  async function expectShown(page, tally) {
    await page.locator("#events li").nth(1).waitFor();
    await page.getByText("1 of 1 voters have voted.").waitFor();
    expect(await page.locator("#tally td:last-child").allTextContents()).to.deep.equal(tally);
    const events = await page.locator("#events li").allTextContents();
    expect(events.join("\n")).to.match(/^A vote for \w+, with nullifier \d+…\nVoter 1 added, with commitment \d+…$/);
  }
  async function feeKeyBalances(network) {
    const chain = await new RelayerClient(server.url).network(network).chain();
    return Promise.all(localAccounts(chain.deployment.family).feeKeys.map(({ address }) => chain.balance(address)));
  }

  step("is written by init, and run by dev", async () => {
    expect(await shell("npx proofrail init .", cwd)).to.include("Next:\n  npm start\n");
    await dev();
  });

  for (const network of LOCAL) {
    step(`takes a vote from a browser with no coins on ${network}, and refuses the second at no cost`, async () => {
      const [page, sent] = [await visit(network), []];
      page.on("request", (request) => sent.push(`${request.url()} ${request.postData()}`));
      expect(await press(page, "Add me as a voter")).to.equal("You are on the ballot.");

      const [atFirst, commitment] = [await feeKeyBalances(network), await page.locator("#commitment").textContent()];
      const adding = sent.length;
      expect(await press(page, "No")).to.equal("Your vote for No is counted.");
      const paid = await feeKeyBalances(network);
      expect(paid, "the relayer paid").to.not.deep.equal(atFirst);
      expect(await press(page, "Yes")).to.equal(ALREADY_VOTED);
      await expectShown(page, ["0", "1", "0"]);
      expect(await feeKeyBalances(network)).to.deep.equal(paid);

      const secrets = await page.evaluate(() =>
        Object.keys(localStorage)
          .filter((key) => key.startsWith("ballot/"))
          .map((key) => localStorage[key]),
      );
      expect(secrets).to.not.deep.equal([]);
      for (const secret of secrets) expect(sent.join()).to.not.include(secret);
      expect(sent.slice(adding).join()).to.include("relay/ballot/vote").and.not.include(commitment);
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `ballot-${network}.png`), fullPage: true });
      await page.close();
    });
  }

  step("has the same tally and events after a restart", async () => {
    await stop();
    await dev();
    for (const network of LOCAL) {
      const page = await visit(network);
      await expectShown(page, ["0", "1", "0"]);
      await page.close();
    }
    await stop();
  });

  step("passes its own tests, and has nothing to rebuild", async () => {
    const output = await shell("npm test", cwd);
    expect(output.match(/^up to date /gm)).to.have.length(3);
    expect(output).to.match(/ pass 6\n. fail 0\n/);
  });

  step("goes through deploy and serve on other nodes, as its README says, with a sponsored vote on each", async () => {
    const readme = readFileSync(join(cwd, "README.md"), "utf8");
    const [deploy] = /^npx proofrail deploy .*$/m.exec(readme);
    const {
      networks: [example],
      ...settings
    } = JSON.parse(/^`{3}json\n(.*?)^`{3}/ms.exec(readme)[1]);
    chains = await startLocalChains({ dataDir: scratchDir(), evmPort: 0, solanaPort: 0, slotMs: 100, programs: [] });

    const sides = [];
    for (const [family, rpcUrl] of Object.entries({ evm: chains.evmUrl, solana: chains.solanaUrl })) {
      const [{ network, secret }, feeKey] = await Promise.all([1, 2].map(() => newDeployer(family, rpcUrl)));
      const run = (command) => {
        writeFileAtomically(join(cwd, "deployer.key"), secret, 0o600);
        return shell(command, cwd, { PROOFRAIL_RPC_URL: rpcUrl });
      };
      await run(deploy.replace("sepolia", `${network} --testnet`));
      expect(await run(`npx proofrail deploy --network ${network} --testnet --check`)).to.match(/^ok +ballot\b/m);
      const amounts = family === "solana" && { feeCap: 10 ** 6, dailyBudget: 10 ** 9 };
      const sender = { ...example.sender, ...amounts, feeKeys: [feeKey.secret], confirmations: 1, pollSeconds: 0.1 };
      sides.push({
        network,
        run,
        entry: { manifest: `deployments/${network}.json`, rpcUrl, publicRpcUrl: rpcUrl, sender },
      });
    }
    const networks = sides.map(({ entry }) => entry);
    writeJsonFile(join(cwd, "proofrail.config.json"), { ...settings, port: 0, indexer: { pollMs: 200 }, networks });
    await start(["serve", "--data-dir", scratchDir()]);

    // Chromium takes this name for loopback. The SDK does not, and so treats the relayer as another's.
    const url = server.url.replace("127.0.0.1", "ballot.localhost");
    for (const { network, run } of sides) {
      const page = await visit(network, url);
      await run((await page.locator("#command:visible").textContent()).replace(url, server.url));
      const secret = await page.locator("#secret").textContent();
      await page.evaluate(() => localStorage.clear());
      await page.reload();
      await page.locator("#events li").waitFor();
      await page.locator("#backup").fill(secret.slice(0, -1));
      expect(await press(page, "Restore")).to.equal("That is not the secret of a voter in this ballot.");
      await page.locator("#backup").fill(` ${secret} `);
      await page.getByRole("button", { name: "Restore" }).click();

      await page.locator("#alone").waitFor();
      expect(await page.getByRole("button", { name: "Abstain" }).isDisabled(), "as the only voter").to.equal(true);
      await page.getByLabel("Vote openly instead").check();
      const posted = page.waitForRequest(/relay\/ballot\/vote/);
      expect(await press(page, "Abstain")).to.equal("Your vote for Abstain is counted.");
      await expectShown(page, ["0", "0", "1"]);

      // The same proof would do for a record, as would any that a stranger made.
      const client = new RelayerClient(server.url).network(network);
      const { proof, nullifier, root, choice } = (await posted).postDataJSON();
      const { keyId, scope } = await client.read("ballot/ballot", {});
      const record = { keyId, proof, publicInputs: [nullifier, root, scope, choice].map(String) };
      await refused(client.relay("verifier/record", record), "sponsoring_disabled");
      await page.close();
    }
  });
});
